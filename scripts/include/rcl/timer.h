// cgo.sh puts this before rcl's own header where that lacks rcl_timer_init, which rclgo calls.
#ifndef SLUE_RCL_TIMER_H
#define SLUE_RCL_TIMER_H

#include_next <rcl/timer.h>

static inline rcl_ret_t rcl_timer_init(rcl_timer_t *timer, rcl_clock_t *clock, rcl_context_t *context, int64_t period,
                                       const rcl_timer_callback_t callback, rcl_allocator_t allocator) {
  return rcl_timer_init2(timer, clock, context, period, callback, allocator, true);
}

#endif
