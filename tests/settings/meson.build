foreach name : ['flags', 'settings']
  unit_tests += {'settings/' + name: {'sources': files('test_@0@.c'.format(name))}}
endforeach
