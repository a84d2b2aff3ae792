# What a risk table holds and where each entry goes, for both kinds of graphics.

risk_headings <- c(
  n.risk = "Number at risk",
  cum.event = "Cumulative events",
  cum.censor = "Cumulative censored"
)

# More groups than this leave no room for the plot.
max_risk_rows <- 20L

#' The risk table that the options ask for, or `NULL`
#'
#' @param fit A fit.
#' @param options List, from `plot_options()`.
#' @param causes Character, from `shown_causes()`: those whose events count.
#' @return A list: the `counts` of `risk_counts()`; the `events` of each of
#'   those causes, out of `all.causes`; the `headings`, named by what they head;
#'   each curve's stratum, in `strata`; and whether the rows are
#'   `keyed`, one to each curve. If not, they have the strata's own `labels`.
#' @noRd
risk_table <- function(fit, options, causes = NULL) {
  if (length(options$risk.table) == 0L) {
    return(NULL)
  }
  if (length(fit$strata) > max_risk_rows) {
    abort(
      "`risk.table` has a limit of ",
      max_risk_rows,
      " groups, and the fit has ",
      length(fit$strata),
      ". Pick some with `fit[i]`."
    )
  }
  kind <- count_kind(fit, options$risk.weighted)
  headings <- risk_headings[options$risk.table]
  if (length(kind) > 0L) {
    headings[] <- paste0(headings, " (", paste(kind, collapse = ", "), ")")
  }
  weighted <- !"unweighted" %in% kind
  own <- fit[["by.cause"]][match(causes, fit[["causes"]], 0L)]
  events <- lapply(own, function(cause) {
    own <- intersect(c("n.event", "unweighted.event"), names(cause))
    fit$steps[own] <- cause[own]
    lapply(risk_counts(fit, weighted), `[[`, "event")
  })
  names(events) <- intersect(causes, fit[["causes"]])
  strata <- rep(seq_along(fit$strata), each = max(length(causes), 1L))
  list(
    counts = risk_counts(fit, weighted),
    events = events,
    all.causes = length(fit[["causes"]]),
    headings = headings,
    strata = strata,
    keyed = anyDuplicated(strata) == 0L,
    labels = group_labels(fit)$labels
  )
}

#' What the headings must say of the counts
#'
#' @param fit A fit.
#' @param weighted Logical or `NULL`: the user's `risk.weighted`.
#' @return Some of `"weighted"`, `"unweighted"` and `"estimated"`.
#' @noRd
count_kind <- function(fit, weighted) {
  steps <- fit$steps
  intervals <- !fit$type %in% c("right", "counting")
  # A `survfit` object does not say when its subjects entered.
  counting <- fit$type == "counting"
  estimated <- intervals || counting && is.null(steps[["entries"]])
  exits <- steps$n.event + steps$n.censor
  # Turnbull's counts are whole only to the solver's precision.
  differ <- function(a, b) any(abs(a - b) > 1e-6 * pmax(b, 1))
  sampling <- !is.null(steps[["event.squares"]]) ||
    !intervals && differ(exits, round(exits))
  kind <- if (!is.null(steps[["unweighted.risk"]])) {
    if (weighted %||% !sampling) "weighted" else "unweighted"
  } else {
    # Rows that continue a subject's follow-up are no exits, so there can be
    # fewer exits than rows without any weights.
    rows <- min(sum(fit$n), if (counting) sum(exits))
    if (sampling || differ(sum(exits), rows)) "weighted"
  }
  if (isFALSE(weighted) && identical(kind, "weighted")) {
    warn(
      "`risk.weighted = FALSE` cannot be met, because this fit keeps only ",
      "weighted counts. The table shows those. For unweighted counts, fit the ",
      "data again with `surv_km()`, `surv_smooth()` or `surv_incidence()`."
    )
  }
  c(kind, if (estimated) "estimated")
}

count_text <- function(counts) {
  formatC(round(counts, 1L), 1L, format = "f", drop0trailing = TRUE)
}

# The height of a line of the table, as a multiple of its font's size, with and
# without room to spare; and the smallest size that can be read in print.
risk_leading <- c(roomy = 1.35, tight = 1.05)
least_font_size <- 5

#' A risk table that counts the events of a panel's own causes
#'
#' @inheritParams risk_layout
#' @noRd
with_own_events <- function(risk, curves) {
  own <- risk$events[sort(unique((curves - 1L) %% length(risk$events) + 1L))]
  if (length(risk$events) == 0L || length(own) == risk$all.causes) {
    return(risk)
  }
  for (k in seq_along(risk$counts)) {
    risk$counts[[k]]$event <- Reduce(`+`, lapply(own, `[[`, k))
  }
  named <- names(risk$headings) == "cum.event"
  causes <- toString(names(own))
  risk$headings[named] <- paste0(risk$headings[named], ": ", causes)
  risk
}

#' Where a risk table's text goes
#'
#' @param risk List, from `risk_table()`.
#' @param curves Integer: the numbers of the curves in the panel.
#' @param labels Character: the labels of all the scene's curves.
#' @param times Double: the times of the columns.
#' @param width Number: the most characters in a line of a label.
#' @param header List or `NULL`: the `title` and `text` of a first row that
#'   gives the times, for a table that does not stand under the time axis.
#' @return A list of tables, whose `line` is the distance down to the middle of
#'   the `text`: `headings`; `rows`, with the `curve` whose key each has, or
#'   `NA`; and `cells`, with their `column`. Its `lines` is the whole height.
#' @noRd
risk_layout <- function(risk, curves, labels, times, width, header = NULL) {
  risk <- with_own_events(risk, curves)
  curves <- curves[!duplicated(risk$strata[curves])]
  strata <- risk$strata[curves]
  labels <- if (risk$keyed) labels[curves] else risk$labels[strata]
  labels <- wrap_labels(labels, width)
  heights <- label_lines(labels)
  # Each block has a gap, a heading, and a row for each stratum.
  gap <- 0.3
  heights <- heights + gap * any(heights > 1L)
  block <- gap + 1 + sum(heights)
  tops <- 1.7 * length(header$title) + block * (seq_along(risk$headings) - 1L)
  lines <- c(outer(gap + 1 + cumsum(heights) - heights / 2, tops, `+`))
  counts <- lapply(names(risk$headings), function(what) {
    lapply(risk$counts[strata], count_at, what, times)
  })
  rows <- list(
    text = c(rep(labels, length(tops)), header$title),
    line = c(lines, if (!is.null(header)) 1.2)
  )
  keys <- if (risk$keyed) rep(curves, length(tops)) else NA_integer_
  rows$curve <- keys[seq_along(rows$line)]
  list(
    headings = list(text = unname(risk$headings), line = tops + gap + 0.5),
    rows = rows,
    cells = list(
      text = c(count_text(unlist(counts)), header$text),
      line = rep(rows$line, each = length(times)),
      column = rep(seq_along(times), length(rows$line))
    ),
    lines = max(tops) + block + gap
  )
}

#' The characters in a line of a row's label, if labels take at most about a
#' third of the width
#'
#' @param inches Number: the width of the figure, or of a facet's share of it.
#' @param size Number: the font's size in points.
#' @noRd
risk_label_width <- function(inches, size) {
  max(0.3 * 72 * inches / (character_width * size), 14)
}

#' The size of font at which a risk table fits, with a warning if none does
#'
#' @param size Number: the size wanted, in points.
#' @param leading Number: the height that there is for each line, in points.
#' @param places Double: those of the columns, in points.
#' @param cells List: the cells of `risk_layout()`.
#' @noRd
risk_font_size <- function(size, leading, places, cells) {
  # A digit is at most 0.64 of the font's size wide, and neighbours need a gap.
  widths <- 0.64 * (tapply(nchar(cells$text), cells$column, max) + 0.6)
  needed <- (widths[-1L] + utils::head(widths, -1L)) / 2
  across <- min(abs(diff(places)) / needed, size)
  down <- leading / risk_leading[["tight"]]
  least <- min(least_font_size, size)
  if (min(across, down) < least) {
    warn(
      "The risk table has too many ",
      if (down < least) "rows" else "columns",
      " to be read at this size. Make the figure larger, or ",
      if (down < least) "show fewer groups or counts." else "widen `breaks`."
    )
  }
  min(max(across, least), down)
}
