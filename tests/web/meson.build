foreach name : ['formats', 'request']
  unit_tests += {'web/' + name: {'sources': files('test_@0@.c'.format(name))}}
endforeach
