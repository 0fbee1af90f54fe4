/*
 * A remote control made with uinput, which lasts as long as its standard input.
 * Usage: remote NAME, and then "+" to press KEY_OK and "-" to release it.
 */
#include <fcntl.h>
#include <linux/uinput.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct uinput_setup setup = {.id.bustype = BUS_VIRTUAL};
	snprintf(setup.name, sizeof(setup.name), "%s", argv[argc - 1]);
	int fd = open("/dev/uinput", O_WRONLY);
	if (fd < 0 || ioctl(fd, UI_SET_EVBIT, EV_KEY) < 0 || ioctl(fd, UI_SET_KEYBIT, KEY_OK) < 0 ||
	    ioctl(fd, UI_DEV_SETUP, &setup) < 0 || ioctl(fd, UI_DEV_CREATE) < 0) {
		perror("/dev/uinput");
		return 1;
	}
	for (int letter; (letter = getchar()) != EOF;) {
		const struct input_event events[] = {
			{.type = EV_KEY, .code = KEY_OK, .value = letter == '+'},
			{.type = EV_SYN, .code = SYN_REPORT},
		};
		if (write(fd, events, sizeof(events)) < 0)
			return 1;
	}
	return 0;
}
