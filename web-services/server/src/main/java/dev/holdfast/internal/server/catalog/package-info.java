/**
 * The named services of a server. A {@code Catalog} durably says which exist and where their stores
 * are; {@code Services} keeps those stores open and lends them to requests. {@code Storages} puts
 * together the catalog and the storage kinds that the operator has chosen.
 */
@NullMarked
package dev.holdfast.internal.server.catalog;

import org.jspecify.annotations.NullMarked;
