foreach name : ['skew', 'waits']
  benchmark(name, find_program('python3'),
    args: ['-B', files(name + '.py')],
    env: {
      'HUB75D_BUILD': meson.project_build_root(),
      'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
    },
    depends: hub75d,
    timeout: 300,
  )
endforeach
