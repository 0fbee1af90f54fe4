lib_sources += files(
  'clock_face.c', 'color.c', 'content.c', 'dates.c', 'languages.c', 'look.c', 'node.c',
  'picture.c', 'span.c', 'table.c', 'timezone.c', 'zone.c',
)
# For its time zones, which need no global state. HarfBuzz loads it anyway.
lib_deps += dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
