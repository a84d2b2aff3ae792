# Evaluates the user's expressions on the counts of a lazy table, so that each
# has the value that it would have on the rows themselves.

# Functions whose result for a row is fixed by that row's arguments, and at most
# by which other values occur: never by how often they occur, or where.
row_wise_functions <- list(
  base = c(
    c("(", "+", "-", "*", "/", "^", "%%", "%/%", "I", "ifelse", "is.na"),
    c("==", "!=", "<", "<=", ">", ">=", "&", "|", "!", "xor", "is.finite"),
    c("abs", "sqrt", "exp", "log", "log1p", "log2", "log10", "pmin", "pmax"),
    c("round", "signif", "floor", "ceiling", "trunc", "difftime"),
    c("as.numeric", "as.double", "as.integer", "as.logical", "as.character"),
    c("as.Date", "as.difftime", "as.factor", "interaction", "paste", "paste0"),
    c("tolower", "toupper", "trimws", "substr", "nchar", "startsWith")
  ),
  survival = "strata"
)

# The same holds for the first argument of these. The rest are settings, such as
# levels or breaks, and may have any length.
look_up_functions <- list(
  base = c("%in%", "match", "factor", "ordered", "cut", "findInterval"),
  stats = "relevel"
)

#' The value of an expression, for each row of the counts
#'
#' @param expr A language object or constant.
#' @param counts List, from `count_rows()`, with `unfetched`: the names of the
#'   table's other columns.
#' @param env Environment: where names that are not columns are found.
#' @param outside Function of the columns: the value of an expression that uses
#'   none of them, if it is to be found in a special way.
#' @return A vector, or the value as it is if that is `NULL` or a single value.
#' @noRd
evaluate_on_counts <- function(expr, counts, env, outside = compute) {
  compute <- function(data) evaluate(expr, data, hiding(counts$unfetched, env))
  own <- intersect(names(counts$columns), variable_names(expr))
  if (length(own) == 0L) {
    value <- outside(counts$columns)
    if (length(value) <= 1L) {
      return(value)
    }
    # Such as `rep(1, n)`, which is the same in any order.
    if (length(value) != sum(counts$copies) || length(unique(value)) > 1L) {
      refuse_row_order(expr)
    }
    return(value[rep.int(1L, length(counts$copies))])
  }
  if (is_row_wise(expr, own, env)) {
    return(compute(counts$columns))
  }
  evaluate_on_rows(expr, counts, own, compute)
}

#' The names that an expression uses as variables
#'
#' @inheritParams evaluate_on_counts
#' @noRd
variable_names <- function(expr) {
  if (!is.call(expr)) {
    return(if (is.symbol(expr)) as.character(expr))
  }
  parts <- if (is_call_to(expr, c("$", "@"))) expr[2L] else expr[-1L]
  unlist(lapply(as.list(parts), variable_names))
}

#' An environment in which columns that were not fetched cannot be mistaken for
#' the user's variables of the same name, as by `get("age")`
#'
#' @param names Character: those columns.
#' @inheritParams evaluate_on_counts
#' @noRd
hiding <- function(names, env) {
  mask <- new.env(parent = env)
  for (name in names) {
    makeActiveBinding(name, refuse_hidden_column, mask)
  }
  mask
}

refuse_hidden_column <- function() {
  abort("With a lazy table, write each column's name in the formula itself.")
}

#' Is an expression known to give the same values on the counts as on the rows?
#'
#' @param columns Character: the names that are columns.
#' @inheritParams evaluate_on_counts
#' @noRd
is_row_wise <- function(expr, columns, env) {
  is_setting <- function(part) !any(variable_names(part) %in% columns)
  if (is_setting(expr)) {
    # A longer vector would be recycled along the rows.
    size <- tryCatch(length(eval(expr, env)), error = function(error) 1L)
    return(size == 1L)
  }
  if (is.symbol(expr)) {
    return(TRUE)
  }
  parts <- as.list(expr)[-1L]
  if (calls_one_of(expr, look_up_functions, env)) {
    return(
      !nzchar(c(names(parts), "")[1L]) &&
        all(vapply(parts[-1L], is_setting, NA)) &&
        is_row_wise(parts[[1L]], columns, env)
    )
  }
  calls_one_of(expr, row_wise_functions, env) &&
    is.null(parts[["collapse"]]) &&
    all(vapply(parts, is_row_wise, NA, columns, env))
}

#' Does a call go to one of these functions, and not to another of its name?
#'
#' @param functions List: function names, by package.
#' @inheritParams evaluate_on_counts
#' @noRd
calls_one_of <- function(expr, functions, env) {
  for (package in names(functions)) {
    if (is_call_to(expr, functions[[package]])) {
      head <- expr[[1L]]
      if (is.call(head)) {
        return(identical(as.character(head[[2L]]), package))
      }
      own <- getExportedValue(package, as.character(head))
      called <- get0(as.character(head), env, "function", ifnotfound = own)
      return(identical(called, own))
    }
  }
  FALSE
}

#' Evaluate any expression, on its columns at their full length
#'
#' The rows have no order, so the value must be the same for equal rows, and
#' whether they are sorted, reversed or shuffled.
#'
#' @param own Character: the columns that it uses.
#' @param compute Function of those columns: its value.
#' @inheritParams evaluate_on_counts
#' @noRd
evaluate_on_rows <- function(expr, counts, own, compute) {
  columns <- counts$columns[own]
  what <- paste0("`", label_of(expr), "`")
  sorted <- uncounted_rows(counts, what, row_order(columns))
  on_rows <- function(rows) {
    value <- compute(lapply(columns, `[`, rows))
    if (!length(value) %in% c(1L, length(rows)) || NCOL(value) != 1L) {
      refuse_row_order(expr)
    }
    unname(value[seq_along(value)])
  }
  value <- on_rows(sorted)
  # A summary such as `min(time)` stays a single value.
  pick <- function(x, rows) if (length(value) == 1L) x else x[rows]
  result <- pick(value, match(seq_along(counts$copies), sorted))
  agrees <- function(rows, value = suppressWarnings(on_rows(rows))) {
    same_values(value, pick(result, rows))
  }
  # Multiples of the golden ratio shuffle without drawing random numbers.
  shuffle <- function() order((seq_along(sorted) * (sqrt(5) - 1) / 2) %% 1)
  if (
    !agrees(sorted, value) || !agrees(rev(sorted)) || !agrees(sorted[shuffle()])
  ) {
    refuse_row_order(expr)
  }
  result
}

#' Are two vectors the same, but for the rounding of a sum in another order?
#'
#' @param x,y Vectors.
#' @noRd
same_values <- function(x, y) {
  if (identical(x, y)) {
    return(TRUE)
  }
  is.double(x) &&
    !inherits(x, "integer64") &&
    identical(is.na(x), is.na(y)) &&
    all(x == y | abs(x - y) <= 1e-12 * abs(unclass(x)), na.rm = TRUE)
}

#' Each row of the counts, as many times as it stands in the table
#'
#' @param what String: what needs them.
#' @param order Integer: the order in which to take them.
#' @inheritParams evaluate_on_counts
#' @noRd
uncounted_rows <- function(counts, what, order = seq_along(counts$copies)) {
  if (sum(counts$copies) > max_result_rows) {
    abort(
      what,
      " needs all ",
      big(sum(counts$copies)),
      " rows of the lazy table in memory, and the limit is ",
      big(max_result_rows),
      ". Fetch the rows yourself, with `dplyr::collect()`. An expression can ",
      "be computed in the database instead, with `dplyr::mutate()`."
    )
  }
  rep.int(order, counts$copies[order])
}

refuse_row_order <- function(expr) {
  abort(
    "`",
    label_of(expr),
    "` does not give each row a value from its own columns, and the rows of a ",
    "lazy table have no order or numbers to match it by. Make it a column of ",
    "the table, or fetch the rows first, with `dplyr::collect()`."
  )
}
