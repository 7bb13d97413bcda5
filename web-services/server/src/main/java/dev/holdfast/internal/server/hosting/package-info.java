/**
 * {@code Services} keeps the stores of the catalogued services open and lends them to requests.
 * {@code StorageSetup} puts together the catalog and the storage kinds that the operator has
 * chosen.
 */
@NullMarked
package dev.holdfast.internal.server.hosting;

import org.jspecify.annotations.NullMarked;
