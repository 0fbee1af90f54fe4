python = find_program('python3')
names = run_command(python, '-c',
  'import glob; print(*sorted(name[5:-3] for name in glob.glob("test_*.py", root_dir=r"@0@")))'
    .format(meson.current_source_dir()),
  check: true,
).stdout().split()

foreach name : names
  test('e2e/' + name, python,
    args: ['-B', '-m', 'unittest', 'test_' + name],
    env: {'HUB75D_BUILD': meson.project_build_root()},
    depends: [hub75d, hub75ctl, mock_gpiod],
    suite: 'e2e',
    workdir: meson.current_source_dir(),
    timeout: 600,
  )
endforeach
