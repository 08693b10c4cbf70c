#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include "cosim/sweep/pool.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>
#include <unistd.h>

enum { PROGRESS_NANOSECONDS = 50000000, NANOSECONDS = 1000000000 };

typedef struct {
    const PoolJob *job;
    atomic_size_t next_task, next_thread, done;
    atomic_bool stopped;

    pthread_mutex_t lock; // for changing the rest
    pthread_cond_t finished;
    size_t working;
    atomic_size_t end; // the lowest task that failed; until then, their count
    Error *error;
} Pool;

static void *work(void *context) {
    Pool *pool = context;
    PoolTask task = {.thread = pool->next_thread++, .stopped = &pool->stopped};
    for (task.number = pool->next_task++; task.number < pool->end && !pool->stopped;
         task.number = pool->next_task++) {
        Error error;
        if (!pool->job->work(pool->job->context, task, &error)) {
            pthread_mutex_lock(&pool->lock);
            if (task.number < pool->end) {
                pool->end = task.number;
                *pool->error = error;
            }
            pthread_mutex_unlock(&pool->lock);
        }
        pool->done++;
    }
    pthread_mutex_lock(&pool->lock);
    pool->working--;
    pthread_cond_signal(&pool->finished);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

// A batch system grants a job some of the machine's cores through its affinity.
static size_t usable_cores(void) {
    cpu_set_t cores;
    const long count = sched_getaffinity(0, sizeof cores, &cores) == 0
                           ? CPU_COUNT(&cores)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}

// With the lock held.
static void watch(Pool *pool) {
    const PoolProgress *progress = &pool->job->progress;
    while (pool->working > 0) {
        pthread_mutex_unlock(&pool->lock);
        if (progress->report != NULL &&
            !progress->report(progress->context, pool->done, pool->job->task_count)) {
            pool->stopped = true;
        }
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += PROGRESS_NANOSECONDS;
        until.tv_sec += until.tv_nsec / NANOSECONDS;
        until.tv_nsec %= NANOSECONDS;
        pthread_mutex_lock(&pool->lock);
        if (pool->working > 0) {
            pthread_cond_timedwait(&pool->finished, &pool->lock, &until);
        }
    }
}

bool pool_run(const PoolJob *job, Error *error) {
    Pool pool = {.job = job,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .finished = PTHREAD_COND_INITIALIZER,
                 .end = job->task_count,
                 .error = error};
    const size_t wanted = job->threads > 0 ? job->threads : usable_cores();
    pthread_t threads[POOL_THREAD_LIMIT];
    size_t started = 0;
    pthread_mutex_lock(&pool.lock);
    while (started < wanted && started < job->task_count && started < POOL_THREAD_LIMIT &&
           pthread_create(&threads[started], NULL, work, &pool) == 0) {
        pool.working = ++started;
    }
    watch(&pool);
    pthread_mutex_unlock(&pool.lock);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    pthread_cond_destroy(&pool.finished);
    pthread_mutex_destroy(&pool.lock);
    if (started == 0 && job->task_count > 0) {
        return error_input(error, "the system would not start a thread");
    }
    return pool.end == job->task_count;
}
