lib_sources += files('alloc.c', 'error.c', 'fields.c', 'file.c', 'suggest.c')
lib_deps += dependency('libutf8proc')
