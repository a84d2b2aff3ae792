# How the times of a smooth fit were recorded.

#' Check what the user declares of the recorded times
#'
#' @param resolution,rounding The user's arguments, of any type.
#' @param source List: a fit, or observations with their `steps`.
#' @param method String: the smoothing method.
#' @return A list: the `resolution` or `NULL`, the `rounding`, and whether the
#'   user left both out, so that we may `advise`.
#' @noRd
check_recording <- function(resolution, rounding, source, method) {
  advise <- is.null(resolution) && length(rounding) != 1L
  rounding <- check_choice(rounding, "rounding", c("nearest", "up", "down"))
  is_interval <- !is.null(source$steps[["cell.from"]])
  if (is_interval && rounding != "nearest") {
    abort(
      "`rounding` does not apply to interval-censored data. Widen the ",
      "intervals instead."
    )
  }
  if (!is.null(resolution)) {
    resolution <- check_resolution(resolution, source)
    if (method == "saddlepoint" && rounding == "nearest") {
      abort(
        "The saddlepoint method uses `resolution` only as the unit of ",
        "`rounding`. Leave it out, or use the default method."
      )
    }
  }
  list(
    resolution = resolution,
    rounding = rounding,
    advise = advise && method == "adaptive" && !is_interval
  )
}

#' @inheritParams check_recording
#' @noRd
check_resolution <- function(resolution, source) {
  is_one <- length(resolution) == 1L &&
    (is.numeric(resolution) || inherits(resolution, "difftime"))
  if (!is_one || !is.finite(resolution) || resolution <= 0) {
    reject(resolution, "resolution", "one positive, finite width of time")
  }
  width <- check_times(resolution, "resolution", source[["unit"]])
  last <- max(source$steps$time)
  if (width > last && last > 0) {
    abort(
      "`resolution` is ",
      signif(width, 4L),
      ", but follow-up ends at ",
      signif(last, 4L),
      ". Give it in the unit of the times."
    )
  }
  width
}

#' How the times of all groups and causes are read
#'
#' @inheritParams check_recording
#' @return A list of the elements that a smooth fit stores: `rounded.by`, which
#'   is one unit for `"down"`, minus one for `"up"` and otherwise `NULL`; and
#'   for the default method, its `recording`.
#' @noRd
read_recording <- function(resolution, rounding, source, method) {
  declared <- check_recording(resolution, rounding, source, method)
  warn_of_lost_recording(source, resolution, rounding)
  side <- c(nearest = NA, up = -1, down = 1)[[declared$rounding]]
  unit <- if (!is.na(side)) {
    declared$resolution %||% core("recording_unit", steps = source$steps)
  }
  rounded.by <- if (isTRUE(unit > 0)) side * unit
  found <- if (method == "adaptive") {
    core(
      "recording",
      steps = source$steps,
      resolution = declared$resolution,
      rounding = declared$rounding,
      advise = declared$advise
    )
  }
  if (anyNA(unit) && !isTRUE(found$usual.gap > 0)) {
    abort(
      "`rounding = \"",
      declared$rounding,
      "\"` needs a unit, but the times are not whole multiples of one: they ",
      "begin ",
      listing(signif(sort(unique(source$steps$time)), 4)),
      ". Give the unit as `resolution`."
    )
  }
  if (declared$advise) {
    advise_on_recording(found)
  }
  recording <- if (!is.null(found)) {
    list(
      resolution = found$resolution,
      usual.gap = found$usual.gap,
      rounding = declared$rounding,
      declared = !is.null(declared$resolution)
    )
  }
  list(rounded.by = rounded.by, recording = recording)
}

#' Warn if smoothing a smooth fit again loses what was declared of its times
#'
#' @inheritParams check_recording
#' @noRd
warn_of_lost_recording <- function(source, resolution, rounding) {
  before <- source[["hazards"]][[1L]] %||% source
  was_rounded <- !is.null(before[["rounded.by"]]) ||
    isTRUE(before[["recording"]]$rounding != "nearest")
  lost <- c(
    resolution = is.null(resolution) && isTRUE(before[["recording"]]$declared),
    rounding = length(rounding) != 1L && was_rounded
  )
  if (any(lost)) {
    warn(
      "Only the steps of the fit in `formula` are smoothed again, without its ",
      paste0("`", names(which(lost)), "`", collapse = " or "),
      ". To keep what was given, use `update()`."
    )
  }
}

#' Warn if the times look coarser than they are read
#'
#' @param found List: the core's description of the recording.
#' @noRd
advise_on_recording <- function(found) {
  is_piled <- !is.na(found$period)
  if (!is_piled && !found$late) {
    return(invisible())
  }
  period <- signif(found$period, 3L)
  warn(
    if (is_piled) {
      paste0(
        "Events pile up about every ",
        period,
        " units of time, as at scheduled scans or favoured values, and the ",
        "curve follows those piles. To smooth over them, give `resolution = ",
        period,
        "`. "
      )
    },
    if (found$late) {
      paste0(
        "Ties grow with the gaps before them, as when events are found at ",
        "visits or read off a figure. If each event happened before its ",
        "recorded time, give `rounding = \"up\"`. "
      )
    },
    "To keep the times as recorded, give `rounding = \"nearest\"`."
  )
}

#' What a smooth fit assumed of the recorded times
#'
#' @param fit A single-event smooth fit.
#' @return Character: a sentence for each assumption.
#' @noRd
recording_lines <- function(fit) {
  recording <- fit[["recording"]]
  unit <- fit[["rounded.by"]]
  number <- function(x) listing(signif(x, 4L))
  c(
    if (isTRUE(recording$resolution > 0)) {
      paste0(
        "Times are read to a resolution of ",
        number(recording$resolution),
        if (recording$declared) ", as given." else ", estimated from the data."
      )
    },
    if (!is.null(unit)) {
      paste0(
        "Times are read as rounded ",
        if (unit > 0) "down" else "up",
        if (isTRUE(recording$declared)) " by up to " else " to a multiple of ",
        number(abs(unit)),
        "."
      )
    } else if (isTRUE(recording$rounding != "nearest")) {
      paste(
        "Times are read as rounded",
        recording$rounding,
        "to the nearest time with events."
      )
    },
    detected_lines(fit[["parts"]])
  )
}

#' Fits of formats 1 to 3 read heaps and late ties for themselves, and say so
#'
#' @param parts List: what a fit stores of each stratum.
#' @noRd
detected_lines <- function(parts) {
  heaping <- unlist(lapply(parts, `[[`, "heaping"))
  c(
    if (any(heaping > 0)) {
      paste0(
        "Events heap at favoured values about ",
        listing(signif(sort(unique(heaping[heaping > 0])), 4L)),
        " apart; the excess is read as rounded."
      )
    },
    if (any(unlist(lapply(parts, `[[`, "late")))) {
      "Ties grow with the gaps before them, so events are placed in those gaps."
    }
  )
}
