/* Finds each packet's first match with DPDK's ACL library, for `cargo xtask bench`.
 *
 * usage: first_match RULES CAPTURE RESULTS
 *
 * RULES has ten 32-bit numbers a rule: the lowest and highest protocol, source, destination, source
 * port and destination port. CAPTURE is a pcap, in this host's byte order, of IPv4 over Ethernet
 * with no tags or options. RESULTS gets a 32-bit rule number for each packet, 0 for no match.
 *
 * It prints the seconds that building took, and then those of one replay for each line of input.
 */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <rte_acl.h>
#include <rte_eal.h>

enum { FIELDS = 5, MOST_RULES = 1 << 21, BATCH = 256, BUFFER = 256 << 10 };
enum { FILE_HEADER = 24, RECORD_HEADER = 16, CAPTURED_AT = 8, ETHERNET = 14 };

RTE_ACL_RULE_DEF(five_tuple, FIELDS);

/* DPDK reads its fields straight from the packet, at these offsets from the IP header. */
static const struct rte_acl_config CONFIG = {
    .num_categories = 1,
    .num_fields = FIELDS,
    .defs = {
        {.type = RTE_ACL_FIELD_TYPE_BITMASK, .size = 1, .field_index = 0, .input_index = 0, .offset = 9},
        {.type = RTE_ACL_FIELD_TYPE_MASK, .size = 4, .field_index = 1, .input_index = 1, .offset = 12},
        {.type = RTE_ACL_FIELD_TYPE_MASK, .size = 4, .field_index = 2, .input_index = 2, .offset = 16},
        {.type = RTE_ACL_FIELD_TYPE_RANGE, .size = 2, .field_index = 3, .input_index = 3, .offset = 20},
        {.type = RTE_ACL_FIELD_TYPE_RANGE, .size = 2, .field_index = 4, .input_index = 3, .offset = 22},
    },
};

static void require(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "first_match: cannot %s\n", what);
        exit(1);
    }
}

static double clock_seconds(void) {
    struct timespec time;
    require(clock_gettime(CLOCK_MONOTONIC, &time) == 0, "read the clock");
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void add_rules(struct rte_acl_ctx *context, const char *path) {
    FILE *table = fopen(path, "rb");
    require(table != NULL, "open the rules");
    uint32_t bounds[FIELDS][2];
    for (uint32_t number = 1; fread(bounds, sizeof bounds, 1, table) == 1; number++) {
        struct five_tuple rule = {0};
        rule.data.category_mask = 1;
        rule.data.priority = MOST_RULES - (int32_t)number;
        rule.data.userdata = number;
        rule.field[0].value.u8 = (uint8_t)bounds[0][0];
        rule.field[0].mask_range.u8 = (uint8_t) ~(bounds[0][0] ^ bounds[0][1]);
        for (int at = 1; at <= 2; at++) {
            rule.field[at].value.u32 = bounds[at][0];
            rule.field[at].mask_range.u32 = (uint32_t)__builtin_popcount(~(bounds[at][0] ^ bounds[at][1]));
        }
        for (int at = 3; at <= 4; at++) {
            rule.field[at].value.u16 = (uint16_t)bounds[at][0];
            rule.field[at].mask_range.u16 = (uint16_t)bounds[at][1];
        }
        require(rte_acl_add_rules(context, (const struct rte_acl_rule *)&rule, 1) == 0, "add a rule");
    }
    fclose(table);
}

/* Classifies the whole records among `length` bytes, and returns how many bytes they take. */
static size_t classify(const struct rte_acl_ctx *context, const uint8_t *bytes, size_t length, FILE *results) {
    size_t used = 0;
    for (uint32_t count = BATCH; count == BATCH;) {
        const uint8_t *packets[BATCH];
        uint32_t firsts[BATCH];
        for (count = 0; count < BATCH && length - used >= RECORD_HEADER; count++) {
            uint32_t captured;
            memcpy(&captured, bytes + used + CAPTURED_AT, sizeof captured);
            if (length - used - RECORD_HEADER < captured) {
                break;
            }
            packets[count] = bytes + used + RECORD_HEADER + ETHERNET;
            used += RECORD_HEADER + captured;
        }
        if (count > 0) {
            require(rte_acl_classify(context, packets, firsts, count, 1) == 0, "classify");
            require(!results || fwrite(firsts, sizeof *firsts, count, results) == count, "write the results");
        }
    }
    return used;
}

static void replay(const struct rte_acl_ctx *context, const char *path, FILE *results) {
    static uint8_t buffer[BUFFER];
    int capture = open(path, O_RDONLY);
    require(capture >= 0 && lseek(capture, FILE_HEADER, SEEK_SET) == FILE_HEADER, "open the capture");
    size_t held = 0;
    for (ssize_t got; (got = read(capture, buffer + held, BUFFER - held)) != 0;) {
        require(got > 0, "read the capture");
        held += (size_t)got;
        size_t used = classify(context, buffer, held, results);
        held -= used;
        memmove(buffer, buffer + used, held);
    }
    close(capture);
}

int main(int argc, char **argv) {
    require(argc == 4, "run without RULES CAPTURE RESULTS");
    /* One core, ordinary memory, no devices, and the widest vectors that the processor has. */
    char *options[] = {argv[0],    "--lcores=0",  "--no-huge",      "-m8192",
                       "--no-pci", "--no-shconf", "--no-telemetry", "--force-max-simd-bitwidth=512",
                       "--log-level=*:critical"};
    require(rte_eal_init(sizeof options / sizeof *options, options) >= 0, "start DPDK");
    const struct rte_acl_param size = {
        .name = "rules", .socket_id = SOCKET_ID_ANY, .rule_size = RTE_ACL_RULE_SZ(FIELDS), .max_rule_num = MOST_RULES};
    struct rte_acl_ctx *context = rte_acl_create(&size);
    require(context != NULL, "make a context");
    add_rules(context, argv[1]);

    double start = clock_seconds();
    require(rte_acl_build(context, &CONFIG) == 0, "build the tables");
    double seconds = clock_seconds() - start;

    FILE *results = fopen(argv[3], "wb");
    require(results != NULL, "open the results");
    replay(context, argv[2], results);
    require(fclose(results) == 0, "write the results");

    while (printf("%.6f\n", seconds) > 0 && fflush(stdout) == 0 && getchar() != EOF) {
        start = clock_seconds();
        replay(context, argv[2], NULL);
        seconds = clock_seconds() - start;
    }
    return 0;
}
