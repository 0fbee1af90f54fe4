unit_tests += {'image/files': {'sources': files('test_files.c')}}
