if mosquitto_dep.found()
  benchmark('mqtt', find_program('python3'),
    args: ['-B', files('fleet.py')],
    env: {
      'HUB75D_BUILD': meson.project_build_root(),
      'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
    },
    depends: hub75d,
    timeout: 900,
  )
endif
