# What a forecast reads beside the curve's data: who is ongoing, and the dates.

# Each group has its own 1024 curves, on a grid of some hundreds of times.
max_forecast_groups <- 50L

#' @param call The matched call of `surv_forecast()`.
#' @param passed Character: the names of the arguments for `surv_smooth()`.
#' @noRd
check_forecast_call <- function(call, passed) {
  stray <- intersect(
    passed,
    c("id", "cluster", "robust", "adjust", "target", "cause")
  )
  if (length(stray) > 0L) {
    abort(
      "A forecast counts the events of independent subjects, each in one row, ",
      sprintf("so it takes no `%s`. Drop it.", stray[1L])
    )
  }
  known <- union(names(formals(surv_forecast)), names(formals(surv_smooth)))
  if (!all(passed %in% known)) {
    refuse_argument(setdiff(passed, known)[1L], setdiff(known, "..."))
  }
  if (is.null(call[["ongoing"]])) {
    abort(
      "`ongoing` must mark the subjects who are still followed. If nobody has ",
      "dropped out, those are the censored, as in `ongoing = status == 0`."
    )
  }
}

#' @param fit The smooth fit of a forecast.
#' @noRd
check_forecast_fit <- function(fit) {
  if (fit$method != "adaptive") {
    abort(
      "A forecast needs the default `method`, for its uncertainty. Drop it."
    )
  }
  empty <- lengths(fit$parts) == 0L
  if (any(empty)) {
    abort(
      "Group ",
      listing(fit$strata[empty]),
      " has no events after time zero, so nothing says how fast they will ",
      "come. Wait for a later cut",
      if (!all(empty)) ", or pool the groups with `~ 1`",
      "."
    )
  }
}

#' The number of subjects that each row stands for
#'
#' @param obs List: observations, whose weights are frequencies.
#' @noRd
subject_counts <- function(obs) {
  rep_len((obs$weights %||% 1) * (obs$copies %||% 1), row_count(obs))
}

#' Each group at the cut, as the core reads it
#'
#' @param obs List: observations, with `ongoing`.
#' @noRd
read_cohorts <- function(obs) {
  if (isTRUE(obs$fractional)) {
    abort("A forecast counts subjects, so `weights` must be whole numbers.")
  }
  if (length(obs$strata) > max_forecast_groups) {
    abort(
      sprintf("`formula` gives %s groups, above the ", big(length(obs$strata))),
      sprintf("limit of %d. Pool them, as with `~ 1`.", max_forecast_groups)
    )
  }
  if (!is.null(dropped_line(obs))) {
    warn(
      dropped_line(obs),
      ". Their events, past or to come, do not count towards the totals. ",
      "Complete the response, the groups, `ongoing` and any `entry`."
    )
  }
  failed <- is_event(obs)
  if (is.null(obs[["ongoing"]]) || any(obs$ongoing & failed)) {
    abort(
      sprintf(
        "`%s` must be TRUE only for ",
        obs$labels["ongoing"] %||% "ongoing"
      ),
      "subjects who are still waiting for the event. Check how it is coded, ",
      "or add a condition such as `& status == 0`."
    )
  }
  time <- exit_times(obs)
  count <- subject_counts(obs)
  groups <- split(seq_along(time), obs[["stratum"]] %||% 1L)
  lapply(unname(groups), function(rows) {
    ongoing <- rows[obs$ongoing[rows]]
    list(
      followed = time[ongoing],
      weight = count[ongoing],
      dropouts = sum(count[rows][!failed[rows]]) - sum(count[ongoing]),
      time.at.risk = sum(count[rows] * time[rows]),
      longest = max(time[rows]),
      share = sum(count[rows]) / sum(count)
    )
  })
}

#' The `unit` of the times; and with dates, the `cut` and a unit's `days`
#'
#' @param cut,time.unit The user's arguments, of any type.
#' @param unit String or `NULL`: the `difftime` unit of the data.
#' @noRd
read_calendar <- function(cut, time.unit, unit) {
  if (!is.null(cut) && !(inherits(cut, "Date") && isTRUE(is.finite(cut)))) {
    reject(cut, "cut", "one date, such as `as.Date(\"2024-06-30\")`")
  }
  days <- if (!is.null(cut %||% time.unit)) {
    days_in_unit(time.unit, unit, "`cut`")
  }
  list(cut = cut, days = days, unit = unit %||% names(match_days(days)))
}

#' @param days Number or `NULL`: those in a unit of time.
#' @noRd
match_days <- function(days) if (!is.null(days)) unit_days[unit_days == days]

#' Dates or durations, in the unit of the data and from the cut
#'
#' @param x An object of any type.
#' @param name String: the argument.
#' @param calendar List, from `read_calendar()`.
#' @noRd
from_cut <- function(x, name, calendar) {
  if (inherits(x, "POSIXt")) {
    abort(sprintf("`%s` holds times of day. Apply `as.Date()` to it.", name))
  }
  is_date <- inherits(x, "Date")
  if (is_date && is.null(calendar$cut)) {
    abort(sprintf("`%s` holds dates, so give the date of the `cut`.", name))
  }
  if (inherits(x, "difftime") && is.null(calendar$days %||% calendar$unit)) {
    abort(sprintf(
      "`%s` is a `difftime`, so give the `time.unit` of the data.",
      name
    ))
  }
  if (is_date || inherits(x, "difftime")) {
    days <- as.double(if (is_date) x - calendar$cut else x, units = "days")
    x <- days / (calendar$days %||% unit_days[[calendar$unit]])
  }
  x
}

#' The same, checked to lie after the cut
#'
#' @param most Number: how many there may be.
#' @inheritParams from_cut
#' @noRd
after_cut <- function(x, name, calendar, most = Inf) {
  if (length(x) > most) {
    abort(sprintf("There may be at most %s `%s`.", big(most), name))
  }
  check_numbers(
    from_cut(x, name, calendar),
    name,
    "times or dates that are not before the cut",
    function(x) x >= 0 & (name == "times" | is.finite(x))
  )
}

#' Times from the cut as a result has them: dates, if there are dates
#'
#' @param waits Double.
#' @inheritParams from_cut
#' @noRd
as_shown <- function(waits, calendar) {
  if (is.null(calendar$cut)) {
    waits
  } else {
    calendar$cut + round(waits * calendar$days)
  }
}

#' The total of the events so far at each `time` from the cut, or `NULL`
#'
#' @param obs List: observations, which may have each row's `entry`.
#' @inheritParams from_cut
#' @noRd
event_history <- function(obs, calendar) {
  if (is.null(obs[["entry"]])) {
    return(NULL)
  }
  name <- obs$labels[["entry"]]
  entry <- from_cut(obs$entry, "entry", calendar)
  entry <- check_numbers(entry, name, "dates or finite numbers", is.finite)
  exit <- entry + exit_times(obs)
  cut <- if (inherits(obs$entry, "Date")) 0 else max(exit)
  # A count of days often includes the first, and months are rounded.
  if (max(exit) - cut > max(2 / calendar$days, 0.02 * max(exit_times(obs)))) {
    abort(
      sprintf("By `%s`, follow-up runs to ", name),
      format(as_shown(max(exit), calendar)),
      ", which is after the `cut`. Check those, and `time.unit`."
    )
  }
  last_seen <- stats::median(exit[obs$ongoing])
  if (isTRUE(cut - last_seen > 0.2 * (cut - min(entry)))) {
    warn(
      sprintf("By `%s`, half of the ongoing subjects were last seen by ", name),
      format(as_shown(last_seen, calendar)),
      ", long before the cut. The forecast takes them as followed up to it. ",
      "Check `cut` and `time.unit`."
    )
  }
  rows <- which(is_event(obs))
  rows <- rows[order(exit[rows])]
  list(
    time = pmin(c(min(entry), exit[rows]) - cut, 0),
    estimate = c(0, cumsum(subject_counts(obs)[rows]))
  )
}
