foreach name : ['access', 'framer', 'port', 'reply', 'station']
  unit_tests += {'protocol/' + name: {'sources': files('test_@0@.c'.format(name))}}
endforeach
