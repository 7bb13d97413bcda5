/**
 * The tables and the statements. {@code Sessions} runs all SQL, and {@code SqlDialect} holds the
 * differences between H2 and PostgreSQL.
 */
@NullMarked
package dev.holdfast.internal.relational.sql;

import org.jspecify.annotations.NullMarked;
