lib_sources += files('wall.c')
