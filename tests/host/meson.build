foreach name : ['checks', 'model']
  unit_tests += {'host/' + name: {'sources': files('test_' + name + '.c')}}
endforeach
