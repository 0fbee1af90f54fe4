lib_sources += files(
  'access.c', 'answer.c', 'baud.c', 'braces.c', 'endpoint.c', 'frame.c', 'framer.c',
  'framer_json.c', 'framer_picture.c', 'inherited.c', 'line.c', 'listen.c', 'port.c',
  'reader.c', 'reply.c', 'seal.c', 'sniff.c', 'station.c', 'telnet.c',
)
