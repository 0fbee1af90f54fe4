benchmark('scan/compile',
  executable('bench_compile', 'compile.c', c_args: strict_args, dependencies: hub75_dep),
  verbose: true,
)
