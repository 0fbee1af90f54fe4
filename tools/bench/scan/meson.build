foreach name : ['compile', 'refresh']
  benchmark('scan' / name,
    executable('bench_' + name, name + '.c', 'sample.c',
      c_args: strict_args,
      dependencies: hub75_dep,
    ),
    timeout: 300,
    verbose: true,
  )
endforeach

benchmark('scan/latency', find_program('python3'),
  args: ['-B', files('latency.py')],
  env: {
    'HUB75D_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests/e2e',
  },
  depends: hub75d,
  timeout: 300,
  verbose: true,
)
