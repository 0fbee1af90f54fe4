foreach name : ['board', 'document']
  unit_tests += {'vlb/' + name: {'sources': files('test_@0@.c'.format(name))}}
endforeach
