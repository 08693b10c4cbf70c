#include <stdio.h>

int main(void) {
    puts("monsim " MONSIM_VERSION);
    return 0;
}
