lib_sources += files('model.c', 'system.c')
