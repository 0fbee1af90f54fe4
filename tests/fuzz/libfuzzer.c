/* Usage: fuzzer TARGET SEEDS [libFuzzer's flags and folders]. Alone, it lists the targets. */
#include "mutate.h"

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

static fuzz_target *target;
static struct mutator mutator;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	if (*argc < 3) {
		targets_print();
		exit(0);
	}
	target = target_find((*argv)[1]);
	mutator_init(&mutator, (*argv)[2], LLVMFuzzerMutate);
	(*argv)[2] = (*argv)[0];
	*argv += 2;
	*argc -= 2;
	return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
	mutator.random = mix_bits(seed);
	return mutator_change(&mutator, bytes, size, room);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	target_run(target, bytes, size);
	return 0;
}
