/*
 * Usage: replay TARGET SEEDS ROUNDS. Alone, it lists the targets.
 * Runs each seed, and then changed ones, which are the same each time. It needs no libFuzzer, so
 * any build has it. The file "last-input" holds the one at which it stopped.
 */
#include <fcntl.h>
#include <unistd.h>

#include "mutate.h"

static struct mutator mutator;

static size_t mutate_bytes(uint8_t *bytes, size_t size, size_t room)
{
	static const uint8_t telling[] = "\0\xff\x80\x1b\x1e\n\r\"\\{}[]%#:;,/-09";
	size_t at = mutator_below(&mutator, size), rest = size - at;
	size_t length = 1 + mutator_below(&mutator, MIN(rest, 8));
	if (size == 0)
		return 0;
	switch (mutator_below(&mutator, 6)) {
	case 0:
		return at;
	case 1:
		memmove(bytes + at, bytes + at + length, rest - length);
		return size - length;
	case 2:
		length = MIN(length, room - size);
		memmove(bytes + at + length, bytes + at, rest);
		return size + length;
	case 3:
		bytes[at] = telling[mutator_below(&mutator, sizeof(telling))];
		return size;
	default:
		bytes[at] ^= 1 << mutator_below(&mutator, 8);
		return size;
	}
}

int main(int argc, char **argv)
{
	if (argc < 4) {
		targets_print();
		return 0;
	}
	fuzz_target *target = target_find(argv[1]);
	mutator_init(&mutator, argv[2], mutate_bytes);
	int last = open("last-input", O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
	size_t rounds = mutator.seed_count + strtoul(argv[3], NULL, 10);
	for (size_t round = 0; round < rounds; round++) {
		struct seed input = mutator.seeds[round % mutator.seed_count];
		size_t changes = round < mutator.seed_count ? 0 : 1 + mutator_below(&mutator, 3);
		while (changes--)
			input.size = mutator_change(&mutator, input.bytes, input.size,
						    sizeof(input.bytes));
		require(pwrite(last, input.bytes, input.size, 0) == (ssize_t)input.size);
		require(ftruncate(last, (off_t)input.size) == 0);
		target_run(target, input.bytes, input.size);
	}
	return close(last);
}
