lib_sources += files(
  'access.c', 'baud.c', 'braces.c', 'endpoint.c', 'frame.c', 'framer.c', 'listen.c', 'reply.c',
  'sniff.c', 'telnet.c',
)
