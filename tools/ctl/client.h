/* A connection to the sign that --sign names. */
#pragma once

#include "ctl/subcommand.h"
#include "image/canvas.h"

struct client;

/* Connects, and sends the token if there is one. `call` must outlive the client. */
struct client *client_open(struct invocation *call, struct error *error);
void client_close(struct client *client);

/* Releases `command` and returns the sign's new reply. A reply that is not "ok" is an error. */
json_t *client_request(struct client *client, json_t *command, struct error *error);
/* Initialises `canvas` with what the sign shows. */
bool client_snapshot(struct client *client, struct canvas *canvas, struct error *error);
