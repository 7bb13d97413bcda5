package dev.holdfast.internal.client.query;

import dev.holdfast.internal.engine.query.Expression;

/**
 * A place where a query may follow a reference out of a member.
 *
 * @param reference the stored path that holds the reference
 * @param target the declared class of the object that it leads to
 */
public record Crossing(Expression reference, Class<?> target) {}
