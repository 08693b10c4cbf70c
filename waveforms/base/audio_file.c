#include "waveforms/base/audio_file.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

// libsndfile keeps the outcome of every opening in globals.
static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;

static sf_count_t stream_tell(void *context) {
    return ftello(((AudioFile *)context)->stream);
}

static sf_count_t stream_seek(sf_count_t offset, int whence, void *context) {
    AudioFile *file = context;
    if (fseeko(file->stream, offset, whence) != 0 && file->failure == 0) {
        file->failure = errno;
    }
    return stream_tell(context);
}

static sf_count_t stream_length(void *context) {
    const sf_count_t here = stream_tell(context);
    const sf_count_t length = stream_seek(0, SEEK_END, context);
    stream_seek(here, SEEK_SET, context);
    return length;
}

static sf_count_t stream_read(void *bytes, sf_count_t count, void *context) {
    return (sf_count_t)fread(bytes, 1, (size_t)count, ((AudioFile *)context)->stream);
}

static sf_count_t stream_write(const void *bytes, sf_count_t count, void *context) {
    AudioFile *file = context;
    const sf_count_t written = (sf_count_t)fwrite(bytes, 1, (size_t)count, file->stream);
    if (written != count && file->failure == 0) {
        file->failure = errno;
    }
    return written;
}

bool audio_file_open(AudioFile *file, int mode, SF_INFO *info) {
    SF_VIRTUAL_IO io = {stream_length, stream_seek, stream_read, stream_write, stream_tell};
    file->failure = 0;
    stream_seek(0, SEEK_SET, file);
    if (file->failure != 0) {
        return false;
    }
    pthread_mutex_lock(&opening);
    file->handle = sf_open_virtual(&io, mode, info, file);
    file->open_status = sf_error(file->handle);
    pthread_mutex_unlock(&opening);
    return file->handle != NULL;
}

const char *audio_file_problem(const AudioFile *file) {
    if (file->failure != 0) {
        return file->failure == ESPIPE ? "audio cannot go through a pipe" : strerror(file->failure);
    }
    return file->handle != NULL ? sf_strerror(file->handle) : sf_error_number(file->open_status);
}
