scdoc = find_program('scdoc', native: true, required: false)
foreach page : scdoc.found() ? ['hub75ctl.1', 'hub75d.8', 'hub75d.json.5'] : []
  custom_target(page,
    input: page + '.scd',
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach

install_subdir('..', strip_directory: true,
  install_dir: get_option('datadir') / 'doc/hub75d',
  exclude_directories: 'man',
)
