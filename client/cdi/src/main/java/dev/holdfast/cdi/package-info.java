/**
 * Holdfast in a Jakarta EE application. Inject {@link dev.holdfast.Holdfast} or the request's
 * {@link dev.holdfast.Workspace}, and mark the methods that change objects {@link
 * dev.holdfast.cdi.UnitOfWork}.
 *
 * <p>The store is the application's own {@code Holdfast} bean if it has one. Otherwise the system
 * properties {@code holdfast.client.url} and {@code holdfast.client.token}, or {@code
 * holdfast.client.directory}, name it, as do variables such as {@code HOLDFAST_CLIENT_URL}; an
 * {@link dev.holdfast.Options} bean then tunes it.
 *
 * <p>With {@code holdfast.client.jta=true} the workspace follows JTA transactions, and with {@code
 * holdfast.client.validate=true} each commit runs Bean Validation.
 */
@NullMarked
package dev.holdfast.cdi;

import org.jspecify.annotations.NullMarked;
