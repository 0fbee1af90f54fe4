/* One line on standard error that is written over, if that is a terminal. Any thread may call. */
#pragma once

__attribute__((format(printf, 1, 2))) void progress_show(const char *format, ...);
/* Before anything else is printed. */
void progress_clear(void);
