#' A background hazard as a table, which a fit can store
#'
#' @param background The user's `background`, of any type.
#' @param source List: a fit, or observations with their `steps`.
#' @return A list of `time` and `hazard`, between which the hazard is
#'   log-linear.
#' @noRd
tabulate_background <- function(background, source) {
  if (is.numeric(background) && length(background) == 1L) {
    background <- list(time = 0, hazard = background)
  }
  if (is.function(background)) {
    return(trace_background(background, range(last_times(source))))
  }
  columns <- c("time", "hazard")
  if (!is.list(background) || !all(columns %in% names(background))) {
    reject(
      background,
      "background",
      "a `ratetable`, a function of time, or the columns `time` and `hazard`"
    )
  }
  time <- check_times(
    background[["time"]],
    "background$time",
    source$unit,
    "finite times, each given once",
    function(x) length(x) > 0L && all(is.finite(x)) && !anyDuplicated(x)
  )
  hazard <- check_rates(background[["hazard"]], "background$hazard", time)
  step_background(sort(time), hazard[order(time)])
}

#' The table of hazards that each hold from their own time until the next
#'
#' @param time,hazard Double.
#' @noRd
step_background <- function(time, hazard) {
  list(
    time = rep(time, each = 2L)[-1L],
    hazard = rep(hazard, each = 2L)[-2L * length(time)]
  )
}

#' Warn if a background seems to be on another scale than the data
#'
#' @param fit A single-event fit with a `background`.
#' @param is_traced Logical: was it a function, which is tabled past the data?
#' @noRd
warn_of_background <- function(fit, is_traced) {
  table <- fit$background
  end <- max(last_times(fit))
  span <- end - min(start_times(fit))
  final <- table$hazard[max(findInterval(end, table$time), 1L)]
  seen <- -log(max(min(fit$steps$surv), 0.05))
  is_table <- !is_traced && length(table$time) > 1L
  is_short <- is_table && max(table$time) < end / 10
  # A life table from birth falls steeply over its first years.
  has_infants <- length(table$time) > 150L &&
    all(fit$steps$entry == 0, table$hazard[1L] > 5 * table$hazard[11L])
  if (is_table && (table$time[1L] > 1.2 * end || has_infants)) {
    warn(
      "`background` ",
      if (has_infants) {
        "starts with the mortality of infants"
      } else {
        paste0("starts at ", format(table$time[1L]), ", well past the data")
      },
      ". If its `time` is age, subtract the subjects' age at time zero. Or ",
      "give a `ratetable` and `rmap`."
    )
  } else if (any(final * span > 20 * max(seen, 0.15), is_short)) {
    warn(
      "`background` is far out of scale with the data, which end at time ",
      format(end, digits = 4L),
      ", where it is ",
      format(final, digits = 3L),
      ". Are its rates or times in years, and the data's in days or months? ",
      "Both must be in the unit of the data."
    )
  }
}

#' @param x Any object.
#' @param name String: where it came from.
#' @param times Double: the times that it should have a hazard for.
#' @noRd
check_rates <- function(x, name, times) {
  check_numbers(
    x,
    name,
    "a finite hazard of 0 or more for each time",
    function(x) is.finite(x) & x >= 0,
    size = length(times)
  )
}

#' Tabulate a function, from the end of the data to a million times as far
#'
#' @param background Function of a double vector.
#' @param ends Double: the least and greatest of the groups' last times.
#' @noRd
trace_background <- function(background, ends) {
  at <- function(times) {
    rates <- explaining(background(times), "`background` failed")
    if (length(rates) == 1L && length(times) > 1L) {
      rates <- explaining(sapply(times, background), "`background` failed")
    }
    check_rates(rates, "background(time)", times)
  }
  try_rate <- function(time) tryCatch(background(time), error = function(e) NA)
  time <- ends[1L]
  hazard <- at(time)
  cumhaz <- 0
  while (time[length(time)] < 1e6 * ends[2L]) {
    now <- length(time)
    # Survival underflows to zero once the cumulative hazard is 746.
    growth <- if (cumhaz < 746) 1.01 else 1.2
    time[now + 1L] <- max(growth * time[now], ends[2L] / 1000)
    rate <- try_rate(time[now + 1L])
    # A life table ends at some age, and its last rate then holds.
    if (!isTRUE(rate < 1e100)) {
      time[now + 1L] <- last_with_rate(time[now + 0:1], try_rate)
      hazard[now + 1L] <- at(time[now + 1L])
      break
    }
    hazard[now + 1L] <- check_rates(rate, "background(time)", 0)
    width <- max(time[now + 1L] - max(time[now], ends[2L]), 0)
    cumhaz <- cumhaz + width * min(hazard[now + 0:1])
  }
  refine_background(time, hazard, at)
}

#' The last time at which a function has a rate
#'
#' @param ends Double: a time at which it has one, and a later at which not.
#' @param rate Function of one time.
#' @noRd
last_with_rate <- function(ends, rate) {
  for (halving in 1:30) {
    ends[2L - isTRUE(rate(mean(ends)) < 1e100)] <- mean(ends)
  }
  ends[1L]
}

#' Halve each stretch of a table until the function is log-linear over it
#'
#' @param time,hazard Double.
#' @param at Function: gives the hazard at a vector of times.
#' @noRd
refine_background <- function(time, hazard, at) {
  open <- seq_along(time)[-1L]
  while (length(open) > 0L && length(time) < 1e5) {
    middle <- (time[open - 1L] + time[open]) / 2
    centre <- at(middle)
    guess <- sqrt(hazard[open - 1L]) * sqrt(hazard[open])
    is_curved <- abs(centre - guess) > 1e-7 * centre &
      time[open] - middle > 1e-12 * middle
    sorted <- order(c(time, middle[is_curved]))
    added <- which(sorted > length(time))
    time <- c(time, middle[is_curved])[sorted]
    hazard <- c(hazard, centre[is_curved])[sorted]
    open <- sort(c(added, added + 1L))
  }
  list(time = time, hazard = hazard)
}
