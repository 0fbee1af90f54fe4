/* Who may use the sign. */
#pragma once

#include "protocol/endpoint.h"

#define ACCESS_MAX_NETWORKS 256
#define ACCESS_MAX_TOKEN_BYTES 512

struct network {
	struct in6_addr address;
	int prefix_bits; /* of the IPv6 form */
};

/* All zeros is the policy without settings, which admits loopback alone. */
struct access {
	struct network allow[ACCESS_MAX_NETWORKS];
	size_t allow_count;
	char token[ACCESS_MAX_TOKEN_BYTES + 1]; /* filled up with NUL; empty for none */
};

enum access_verdict {
	ACCESS_REFUSED,
	ACCESS_NEEDS_TOKEN,
	ACCESS_GRANTED,
};

/* Adds an address, or a network such as "192.168.1.0/24" or "fd00::/8". */
bool access_allow(struct access *access, const char *network, struct error *error);
/* The token is the file's one line, without the white space around it. Errors never quote it. */
bool access_read_token(struct access *access, const char *path, struct error *error);

/* Peers in `allow` are let in. The rest need the token, and are refused where there is none. */
enum access_verdict access_judge(const struct access *access, const struct endpoint *peer);
/* Takes the same time whatever the token is. */
bool access_token_matches(const struct access *access, const char *offered);
