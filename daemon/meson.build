subdir('care')
subdir('display')
subdir('streams')
subdir('inputs')
subdir('mqtt')
subdir('web')
subdir('pictures')

systemd_dep = dependency('libsystemd', required: get_option('systemd'))

hub75d = executable('hub75d',
  streams_sources,
  files(
    'engine.c', 'gate.c', 'greeting.c', 'line/talker.c', 'log.c', 'loop.c', 'main.c', 'preview.c', 'rights.c', 'saver.c', 'serial.c',
    'server.c', 'service.c',  'session.c', 'stream.c', 'tcp.c', 'typesetter.c', 'walltime.c',
  ),
  care_sources, inputs_sources, mqtt_sources,
  pictures_sources,
  c_args: [strict_args, '-DHAVE_SYSTEMD=@0@'.format(systemd_dep.found().to_int())],
  dependencies: [hub75_dep, display_dep, systemd_dep, web_dep, dependency('libevent_core')],
  install: true,
)
