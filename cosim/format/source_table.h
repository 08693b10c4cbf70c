// The languages in which tables are written for firmware.
#pragma once

typedef enum { TABLE_CA65, TABLE_C } TableLanguage;
