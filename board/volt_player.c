#include "board/volt_player.h"

void volt_player_start(VoltPlayer *player, Picoseconds now, VoltSource source) {
    *player = (VoltPlayer){
        .volts = source.volts, .deadline = TIME_NEVER, .start = now, .reader.spool = source.tape};
    if (source.tape != NULL) {
        volt_player_advance(player, now);
    }
}

void volt_player_advance(VoltPlayer *player, Picoseconds now) {
    player->deadline = TIME_NEVER;
    for (const VoltStep *step; (step = spool_read(&player->reader, player->next_step)) != NULL;
         player->next_step++) {
        if (player->next_step > 0 && player->start + step->at > now) {
            player->deadline = player->start + step->at;
            return;
        }
        player->volts = step->volts;
    }
}
