// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Reads a history that anything may have written.  The header decides the
 * separator and the columns.  Nothing is guessed: what could be read in two
 * ways is an error.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "history.h"

#define MAX_PREAMBLE	20	/* lines of text above the header */
#define MAX_FIELDS	256

enum { START, END, VALUE, NR_WANTED };

static const char *const wanted[] = { "start", "end", "value" };

struct reader {
	struct text *text;
	char separator;
	int column[NR_WANTED];
	int nr_columns;
	char *field[MAX_FIELDS];
	int nr_fields;
	size_t room;
	/* For times with a point, and with a comma: is it surely decimal? */
	struct {
		bool sure;
		u64 doubted_at;
	} marks[2];
};

static bool is_space(const struct reader *reader, char c)
{
	return (c == ' ' || c == '\t') && c != reader->separator;
}

/* Unquotes in place, so the output never passes the input; @more lets a field span lines. */
static char *copy_quoted(struct reader *reader, char *from, char **to, bool more)
{
	for (from++;; from++) {
		while (!*from)
			if (!more || !text_continue_line(reader->text))
				return NULL;
		if (*from == '"' && *++from != '"')
			return from;
		*(*to)++ = *from;
	}
}

/* Returns NULL, or what is wrong with the line. */
static const char *split(struct reader *reader, char *from, bool more)
{
	char *field, *to, last;

	reader->nr_fields = 0;
	do {
		while (is_space(reader, *from))
			from++;
		field = from;
		to = from;
		if (*from == '"')
			from = copy_quoted(reader, from, &to, more);
		if (!from)
			return "a quote is never closed";
		while (*from && *from != reader->separator)
			*to++ = *from++;
		last = *from++;
		while (to > field && is_space(reader, to[-1]))
			to--;
		*to = '\0';

		if (reader->nr_fields == MAX_FIELDS)
			return "there are more than " __stringify(MAX_FIELDS) " columns";
		reader->field[reader->nr_fields++] = field + strspn(field, " ");
	} while (last);
	return NULL;
}

static bool is_blank(const char *line)
{
	return !line[strspn(line, " \t,;|\"\x1a")];
}

/* Returns the set of wanted columns that the fields name. */
static unsigned int match_header(struct reader *reader, bool *twice)
{
	unsigned int found = 0;
	int i, w;

	*twice = false;
	for (i = 0; i < reader->nr_fields; i++) {
		for (w = 0; w < NR_WANTED; w++) {
			if (strcasecmp(reader->field[i], wanted[w]))
				continue;
			*twice |= found & 1 << w;
			found |= 1 << w;
			reader->column[w] = i;
		}
	}
	reader->nr_columns = reader->nr_fields;
	return found;
}

static bool read_header(struct reader *reader)
{
	struct text *text = reader->text;
	char copy[sizeof(text->line)];
	unsigned int found, best = 0, lines = 0;
	u64 best_line = 1;
	const char *separator;
	bool twice;

	while (lines <= MAX_PREAMBLE && text_read_line(text)) {
		lines += !is_blank(text->line);
		for (separator = ",;\t|"; *separator; separator++) {
			reader->separator = *separator;
			if (split(reader, strcpy(copy, text->line), false))
				continue;
			found = match_header(reader, &twice);
			if (found == (1 << NR_WANTED) - 1)
				return !twice || text_fail(text, "the header names a column twice");
			if (__builtin_popcount(found) > __builtin_popcount(best)) {
				best = found;
				best_line = text->number;
			}
		}
	}
	text->number = best_line;
	if (best)
		return text_fail(text, "the header has no column '%s'",
				 wanted[__builtin_ctz(~best)]);
	return text_fail(text, "no header; a history begins with thread,start,end,value");
}

static bool read_number(struct reader *reader, int which, struct stamp *number)
{
	const char *field = reader->field[reader->column[which]];
	struct decimal decimal;
	const char *why = parse_decimal(field, &decimal);

	if (!why && which == VALUE && (decimal.number.fraction || decimal.doubtful))
		why = "is not a plain whole number";
	if (why)
		return text_fail(reader->text, "%s ('%.40s') %s", wanted[which], field, why);
	*number = decimal.number;

	if (decimal.mark && which != VALUE) {
		typeof(*reader->marks) *mark = &reader->marks[decimal.mark == ','];

		/* Where points group digits, the comma is no separator. */
		if (!decimal.doubtful || (decimal.mark == '.' && reader->separator == ','))
			mark->sure = true;
		else if (!mark->doubted_at)
			mark->doubted_at = reader->text->number;
	}
	return true;
}

static bool check_marks(struct reader *reader)
{
	int i;

	for (i = 0; i < 2; i++) {
		if (reader->marks[i].sure || !reader->marks[i].doubted_at)
			continue;
		reader->text->number = reader->marks[i].doubted_at;
		return text_fail(reader->text,
				 "the '%c' in a time may mark decimals or thousands; %s", ".,"[i],
				 "drop the separators, or write a fourth decimal");
	}
	return true;
}

static bool read_row(struct reader *reader, struct operation *op)
{
	struct text *text = reader->text;
	const char *why;
	struct stamp value = {};
	int w;

	*op = (struct operation) { .line = min_t(u64, text->number, U32_MAX) };
	why = split(reader, text->line, true);
	if (why) {
		text->number = op->line;
		return text_fail(text, "%s", why);
	}
	while (reader->nr_fields > reader->nr_columns && !*reader->field[reader->nr_fields - 1])
		reader->nr_fields--;
	for (w = 0; w < NR_WANTED; w++)
		if (reader->column[w] >= reader->nr_fields ||
		    reader->nr_fields > reader->nr_columns)
			return text_fail(text, "%d fields, where the header has %d",
					 reader->nr_fields, reader->nr_columns);

	if (!read_number(reader, START, &op->start) || !read_number(reader, END, &op->end) ||
	    !read_number(reader, VALUE, &value))
		return false;
	op->value = value.whole;
	if (stamp_before(op->end, op->start))
		return text_fail(text, "end (%.40s) is before start (%.40s)",
				 reader->field[reader->column[END]],
				 reader->field[reader->column[START]]);
	return true;
}

static bool make_room(struct reader *reader, struct history *history)
{
	struct operation *ops;

	if (history->count == HISTORY_MAX_ROWS)
		return text_fail(reader->text, "more rows than the limit of %d", HISTORY_MAX_ROWS);
	if (history->count < reader->room)
		return true;
	reader->room += reader->room / 4 + 1024;
	ops = reallocarray(history->ops, reader->room, sizeof(*ops));
	if (!ops)
		return text_fail(reader->text, "out of memory");
	history->ops = ops;
	return true;
}

/* False with the cause in @text.  Either way the caller frees history->ops. */
bool history_read(struct history *history, struct text *text)
{
	struct reader reader = { .text = text };

	*history = (struct history) {};
	if (!read_header(&reader))
		return false;
	while (text_read_line(text)) {
		if (is_blank(text->line))
			continue;
		if (!make_room(&reader, history) ||
		    !read_row(&reader, &history->ops[history->count]))
			return false;
		history->count++;
	}
	return !*text->error && check_marks(&reader);
}
