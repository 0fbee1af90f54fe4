foreach name : ['flags', 'formula', 'layout', 'panel', 'pattern', 'profiles', 'setup']
  unit_tests += {'panel/' + name: {'sources': files(name + '_test.c')}}
endforeach
