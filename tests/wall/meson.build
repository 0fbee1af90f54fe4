unit_tests += {'wall/wall': {'sources': files('test_wall.c')}}
