# The parts of the daemon that can be tried without the rest of it.
loop_dep = declare_dependency(
  sources: files('../../daemon/loop.c'),
  include_directories: '../../daemon',
  dependencies: dependency('libevent_core'),
)
unit_tests += {
  'daemon/loop': {'sources': files('test_loop.c'), 'dependencies': [loop_dep]},
  'daemon/saver': {
    'sources': files(
      '../../daemon/keeper.c', '../../daemon/saver.c', '../../daemon/worker.c', '../sign/rig.c',
      'test_saver.c',
    ),
    'dependencies': [loop_dep],
    'threaded': true,
  },
}
