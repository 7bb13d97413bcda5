/**
 * The query language: its syntax, and the one evaluator that defines every answer. It knows no
 * storage, so the engine, offline replicas and the Java client all use it.
 */
@NullMarked
package dev.holdfast.internal.engine.query;

import org.jspecify.annotations.NullMarked;
