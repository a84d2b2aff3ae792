# How the curves are told apart: their labels, colours and line types.

max_distinct_colours <- 8L
max_legend_groups <- 20L

#' Legend labels: a value that speaks for itself, or else `name = value`
#'
#' @param fit A fit, or a list of its `strata` and `groups`.
#' @return A list: those two, the `labels`, and the legend's `title`.
#' @noRd
group_labels <- function(fit) {
  key <- list(strata = fit$strata, groups = fit$groups)
  if (is.null(fit$groups)) {
    is_all <- identical(fit$strata, "all")
    key$labels <- if (is_all) "All" else without_strata(fit$strata)
    return(key)
  }
  worded <- vapply(
    fit$groups,
    function(x) {
      (is.character(x) || is.factor(x)) && all(grepl("[[:alpha:]]", x))
    },
    NA
  )
  names <- without_strata(names(fit$groups))
  prefixes <- ifelse(worded, "", paste(names, "= "))
  values <- unname(Map(paste0, prefixes, fit$groups))
  key$labels <- make.unique(do.call(paste, c(values, sep = ", ")))
  key$title <- if (all(worded)) paste(names, collapse = ", ")
  key
}

#' The same, for the `strata` (character) that are drawn
#'
#' @inheritParams group_labels
#' @noRd
key_subset <- function(fit, strata) {
  key <- group_labels(fit)
  kept <- match(strata, fit$strata)
  key[c("labels", "strata")] <- lapply(key[c("labels", "strata")], `[`, kept)
  key$groups <- lapply(key$groups, `[`, kept)
  key
}

#' Labels in which `strata(x)=x=0` reads `x=0`, and `strata(x)` reads `x`
#'
#' @param labels Character.
#' @noRd
without_strata <- function(labels) {
  wrapper <- "\\b(?:survival::)?strata\\(((?:[^()]|\\((?1)\\))*)\\)"
  labels <- gsub(paste0(wrapper, " ?= ?(?=[^,]*=)"), "", labels, perl = TRUE)
  gsub(wrapper, "\\1", labels, perl = TRUE)
}

#' The key of a scene, whose labels name only what tells the curves apart
#'
#' @inheritParams fit_lines
#' @noRd
curve_key <- function(fit, causes) {
  if (is.null(causes)) {
    return(group_labels(fit))
  }
  stratum <- rep(seq_along(fit$strata), each = length(causes))
  cause <- list(cause = rep(factor(causes, causes), length(fit$strata)))
  groups <- lapply(fit$groups %||% list(group = fit$strata), `[`, stratum)
  # Facets by `cause` are by the cause, whatever the grouping variables are.
  names(groups) <- make.unique(c("cause", names(groups)))[-1L]
  key <- if (length(causes) == 1L) {
    group_labels(fit)
  } else if (length(fit$strata) == 1L) {
    group_labels(list(strata = causes, groups = cause))
  } else {
    strata <- paste0(fit$strata[stratum], ", cause=", causes)
    group_labels(list(strata = strata, groups = c(groups, cause)))
  }
  key$groups <- c(groups, cause)
  key
}

# Plain dashes come last, since they also mark extrapolation.
cause_line_types <- c("solid", "62", "12", "6212", "621212", "dashed")

#' Options that give each group a colour, and each cause a line type
#'
#' @param groups,causes Integers: how many there are of each.
#' @inheritParams fit_scene
#' @noRd
crossed_style <- function(options, groups, causes) {
  if (causes <= length(cause_line_types)) {
    options$col <- options$col %||% group_colours(groups)
    options$lty <- options$lty %||% cause_line_types[seq_len(causes)]
  }
  if (length(options$col) == groups) {
    options$col <- rep(options$col, each = causes)
  }
  options
}

#' A key with the user's own labels and title
#'
#' @param key List, from `group_labels()`.
#' @param options List, from `plot_options()`.
#' @noRd
with_own_labels <- function(key, options) {
  labels <- options$legend.labs
  if (!is.null(labels)) {
    count <- length(key$labels)
    valid <- is.character(labels) && length(labels) == count && !anyNA(labels)
    if (!valid || anyDuplicated(labels) > 0L) {
      wanted <- paste(count, "different string(s), one for each curve")
      reject(labels, "legend.labs", wanted)
    }
    key$labels <- unname(in_stratum_order(labels, "legend.labs", key))
  }
  title <- options$legend.title %||% key$title
  key$title <- if (!identical(title, "")) title
  key
}

#' Labels broken into lines of about equal length
#'
#' @param labels Character.
#' @param width Number: the most characters in a line.
#' @noRd
wrap_labels <- function(labels, width) {
  wrap <- function(label) {
    if (is.na(label) || label_width(label) <= width) {
      return(label)
    }
    # A word that is longer than a line has to be broken too.
    long <- sprintf("(\\S{%d})(?=\\S)", floor(width))
    label <- gsub(long, "\\1 ", label, perl = TRUE)
    size <- nchar(label, "width")
    lines <- strwrap(label, width + 1)
    even <- strwrap(label, min(size / length(lines) + 6, width + 1))
    paste(if (length(even) == length(lines)) even else lines, collapse = "\n")
  }
  vapply(as.character(labels), wrap, "", USE.NAMES = FALSE)
}

#' The characters in the longest line of any label
#' @noRd
label_width <- function(labels) {
  max(nchar(unlist(strsplit(labels, "\n", fixed = TRUE)), "width"), 0L)
}

#' The number of lines in each label
#' @noRd
label_lines <- function(labels) nchar(gsub("[^\n]", "", labels)) + 1L

# About the mean width of a character, as a share of the font's size.
character_width <- 0.53

#' How to lay a legend out across the top of a plot
#'
#' @param labels Character.
#' @param inches Number: the width that there is.
#' @param size Number: the font's size in points.
#' @return A list: the characters at which to `wrap`, and the `columns`.
#' @noRd
legend_layout <- function(labels, inches, size) {
  room <- 72 * inches / (character_width * size)
  # A key and the gaps beside it are as wide as this many characters.
  key <- 7
  wrap <- max(room - key, 12)
  fitting <- room %/% (label_width(wrap_labels(labels, wrap)) + key)
  rows <- ceiling(length(labels) / max(fitting, 1))
  list(wrap = wrap, columns = ceiling(length(labels) / rows))
}

#' Okabe and Ito's colour-blind-safe palette, or viridis for many groups
#'
#' @param count Integer.
#' @noRd
group_colours <- function(count) {
  if (count > max_distinct_colours) {
    # The yellow end is too pale for a line on white.
    return(grDevices::hcl.colors(ceiling(1.1 * count))[seq_len(count)])
  }
  order <- c(6, 7, 4, 8, 2, 3, 1, 9)
  unname(grDevices::palette.colors(9L, "Okabe-Ito")[order[seq_len(count)]])
}

# The names of line types, and patterns of dashes in hexadecimal.
line_types <- paste0(
  "^(blank|solid|dashed|dotted|dotdash|longdash|twodash|",
  "([1-9A-Fa-f]{2}){1,4})$"
)

#' Each curve's colour, line type and width
#'
#' @param count Integer: the number of curves.
#' @param options List, from `plot_options()`.
#' @noRd
line_style <- function(count, options) {
  style <- options[c("col", "lty", "lwd")]
  style$col <- style$col %||% group_colours(count)
  style$lty <- style$lty %||% 1
  for (name in names(style)) {
    value <- style[[name]]
    if (!mode(value) %in% c("numeric", "character") || length(value) == 0L) {
      reject(value, name, "a value for each group")
    }
  }
  tryCatch(grDevices::col2rgb(style$col), condition = function(problem) {
    reject(style$col, "col", "colours")
  })
  if (is.numeric(style$col)) {
    style$col <- grDevices::adjustcolor(style$col)
  }
  if (is.character(style$lty) && !all(grepl(line_types, style$lty))) {
    reject(style$lty, "lty", "line types, such as 2 or \"dashed\"")
  }
  style$lwd <- check_numbers(style$lwd, "lwd", "widths", function(x) x >= 0)
  lapply(style, rep_len, count)
}
