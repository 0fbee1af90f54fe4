subdir('care')
subdir('display')
subdir('inputs')
subdir('line')
subdir('mqtt')
subdir('pictures')
subdir('streams')
subdir('web')

hub75d = executable('hub75d',
  files(
    'edition.c', 'engine.c', 'gate.c', 'greeting.c', 'keeper.c', 'log.c', 'loop.c', 'main.c',
    'parts.c', 'preview.c', 'rights.c', 'saver.c', 'server.c', 'service.c', 'session.c',
    'typesetter.c', 'walltime.c', 'worker.c',
  ),
  care_sources, inputs_sources, line_sources, mqtt_sources, pictures_sources, streams_sources,
  c_args: strict_args,
  dependencies: [hub75_dep, display_dep, web_dep, dependency('libevent_core')],
  install: true,
)
