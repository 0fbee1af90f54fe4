if mosquitto_dep.found()
  mqtt_sources = files('intake.c', 'link.c', 'mqtt.c', 'report.c', 'rush.c')
else
  mqtt_sources = files('absent.c')
endif
