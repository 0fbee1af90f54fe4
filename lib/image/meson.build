lib_sources += files('canvas.c')
