unit_tests += {'sim/models': {'sources': files('test_models.c')}}
