lib_sources += files('alloc.c', 'decode.c', 'disk.c', 'error.c', 'fields.c', 'file.c', 'parse.c',
  'suggest.c', 'thread.c')
lib_deps += dependency('libutf8proc')
