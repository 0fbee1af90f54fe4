foreach name : ['checks', 'model']
  unit_tests += {'host/' + name: {'sources': files(name + '_test.c')}}
endforeach
