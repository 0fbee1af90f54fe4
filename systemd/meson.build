prefix = get_option('prefix')
# /etc/hub75d under /usr and /usr/local alike, so that the manual names one place.
settings_dir = prefix / get_option('sysconfdir')
if settings_dir == '/usr/local/etc'
  settings_dir = '/etc'
endif
settings_path = settings_dir / 'hub75d/hub75d.json'

# systemd and udev read these folders under /usr/local as well as under /usr.
configure_file(
  input: 'hub75d.service.in',
  output: 'hub75d.service',
  configuration: {
    'bindir': prefix / get_option('bindir'),
    'settings': settings_path,
    'type': systemd_dep.found() ? 'notify' : 'exec',
    'watchdog_s': systemd_dep.found() ? 20 : 0,
  },
  install_dir: 'lib/systemd/system',
)
install_data('hub75d.socket', install_dir: 'lib/systemd/system')
install_data('hub75d.sysusers', rename: 'hub75d.conf', install_dir: 'lib/sysusers.d')
install_data('60-hub75d.rules', install_dir: 'lib/udev/rules.d')

# A daemon without HTTP refuses settings that name it.
default_settings = files(http_dep.found() ? '../conf/hub75d.json' : '../conf/text-only.json')
meson.add_install_script('install-settings', default_settings, settings_path)
install_data('../conf/hub75d.json', '../conf/factory.json', '../conf/station.json',
  install_dir: get_option('datadir') / 'hub75d/signs',
)
