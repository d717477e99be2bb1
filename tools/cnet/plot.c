// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli.h"
#include "plot.h"

#define LABEL_SIZE	256

/* gnuplot reads @script and writes to @output; no shell and no file name is involved. */
static void run_gnuplot(FILE *script, FILE *output)
{
	posix_spawn_file_actions_t actions;
	char *argv[] = { "gnuplot", NULL };
	int err, status;
	pid_t pid;

	rewind(script);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
	err = posix_spawnp(&pid, *argv, &actions, NULL, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (err)
		die("cannot run gnuplot: %s (try: sudo apt-get install gnuplot-nox)", strerror(err));
	if (waitpid(pid, &status, 0) < 0 || status)
		die("gnuplot could not draw the plot");
	fclose(script);
}

static FILE *new_script(void)
{
	FILE *script = tmpfile();

	if (!script)
		die("cannot make a temporary file: %m");
	return script;
}

/* Before a long run. */
void require_gnuplot(void)
{
	run_gnuplot(new_script(), stdout);
}

static const char *text_of(json_object *rows, size_t row, const char *key)
{
	return json_object_get_string(json_object_object_get(json_object_array_get_idx(rows, row),
							     key));
}

/* Does @key tell any two curves apart? */
static bool varies(json_object *rows, const char *key)
{
	const char *text, *first = NULL;
	size_t i;

	for (i = 0; i < json_object_array_length(rows); i++) {
		text = text_of(rows, i, key);
		first = first ?: text;
		if (text && strcmp(text, first))
			return true;
	}
	return false;
}

/* The first column always; a column's heading is put before its value. */
static void label_rows(char (*labels)[LABEL_SIZE], json_object *rows, const struct column *series)
{
	const struct column *column;
	size_t i, used;

	for (column = series; column->key; column++) {
		if (column != series && *column->heading && !varies(rows, column->key))
			continue;
		for (i = 0; i < json_object_array_length(rows); i++) {
			used = strlen(labels[i]);
			if (text_of(rows, i, column->key))
				snprintf(labels[i] + used, LABEL_SIZE - used, "%s%s%s",
					 used ? ", " : "", column->heading,
					 text_of(rows, i, column->key));
		}
	}
}

static void write_curves(FILE *script, const struct plot *plot, json_object *rows)
{
	size_t i, j, count = json_object_array_length(rows), curves = 0;
	char (*labels)[LABEL_SIZE] = xcalloc(count, LABEL_SIZE);
	size_t *firsts = xcalloc(count, sizeof(*firsts));

	label_rows(labels, rows, plot->series);
	for (i = 0; i < count; i++) {
		for (j = 0; strcmp(labels[j], labels[i]); j++)
			;
		if (j < i)
			continue;
		fprintf(script, "$curve%zu << END\n", curves);
		for (; j < count; j++) {
			json_object *row = json_object_array_get_idx(rows, j);

			if (!strcmp(labels[j], labels[i]))
				fprintf(script, "%g %g\n", get_real(row, plot->x.key),
					get_real(row, plot->y.key) * plot->y.scale);
		}
		fputs("END\n", script);
		firsts[curves++] = i;
	}
	for (i = 0; i < curves; i++)
		fprintf(script, "%s $curve%zu using 1:2:xtic(1) with linespoints lw 2 dt %zu title '%s'",
			i ? "," : "plot", i, 1 + i / 8, labels[firsts[i]]);
	fputc('\n', script);
	free(labels);
	free(firsts);
}

void draw_plot(const struct plot *plot, json_object *rows, const char *path)
{
	FILE *script = new_script(), *output = create_file(path);

	fprintf(script,
		"set terminal svg size 900,480 noenhanced font 'sans,13' background 'white'\n"
		"set title '%s'\nset xlabel '%s'\nset ylabel '%s'\n"
		"set logscale x 2\nset offsets graph 0.02, graph 0.02\nset yrange [0:]\n"
		"set grid\nset key outside right top Left reverse\n",
		plot->title, plot->x.heading, plot->y.heading);
	write_curves(script, plot, rows);
	run_gnuplot(script, output);
	finish_file(output, path);
}
