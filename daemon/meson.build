subdir('display')

hub75d = executable('hub75d',
  files(
    'engine.c', 'gate.c', 'greeting.c', 'log.c', 'loop.c', 'main.c', 'preview.c', 'saver.c', 'serial.c',
    'server.c', 'session.c', 'stream.c', 'tcp.c', 'walltime.c',
  ),
  c_args: strict_args,
  dependencies: [hub75_dep, display_dep, dependency('libevent_core')],
  install: true,
)
