foreach name : ['access', 'framer', 'reply']
  unit_tests += {'protocol/' + name: {'sources': files('test_@0@.c'.format(name))}}
endforeach
