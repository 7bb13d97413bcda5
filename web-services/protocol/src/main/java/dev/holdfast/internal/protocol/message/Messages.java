package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.protocol.message.access.AuditPage;
import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.SignInCode;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenList;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.protocol.message.collector.FederationGcReport;
import dev.holdfast.internal.protocol.message.collector.GcReport;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.protocol.message.collector.GcStatus;
import dev.holdfast.internal.protocol.message.collector.RetainerChain;
import dev.holdfast.internal.protocol.message.graph.ChangeSetCodec;
import dev.holdfast.internal.protocol.message.graph.CommitResultCodec;
import dev.holdfast.internal.protocol.message.graph.FetchRequestCodec;
import dev.holdfast.internal.protocol.message.graph.GraphCodec;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.message.graph.IndexList;
import dev.holdfast.internal.protocol.message.graph.MemberCodecs;
import dev.holdfast.internal.protocol.message.graph.NewBlob;
import dev.holdfast.internal.protocol.message.graph.QueryCodecs;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.message.graph.RootList;
import dev.holdfast.internal.protocol.message.graph.SeriesCodecs;
import dev.holdfast.internal.protocol.message.graph.TransactionList;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.graph.UnlinkedCodecs;
import dev.holdfast.internal.protocol.message.history.HistoryCodecs;
import dev.holdfast.internal.protocol.message.history.HistorySettings;
import dev.holdfast.internal.protocol.message.history.ProvenanceCodec;
import dev.holdfast.internal.protocol.message.history.TagList;
import dev.holdfast.internal.protocol.message.history.TagRequest;
import dev.holdfast.internal.protocol.message.history.WindowDescription;
import dev.holdfast.internal.protocol.message.peer.CycleReport;
import dev.holdfast.internal.protocol.message.peer.CycleRequest;
import dev.holdfast.internal.protocol.message.peer.ExportTicket;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.protocol.message.registration.HoldingsCodecs;
import dev.holdfast.internal.protocol.message.registration.NewRegistration;
import dev.holdfast.internal.protocol.message.registration.RegistrationList;
import dev.holdfast.internal.protocol.message.registration.RegistrationRequest;
import dev.holdfast.internal.protocol.message.service.MigrationRequest;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.protocol.message.service.MoveRequest;
import dev.holdfast.internal.protocol.message.service.NodeList;
import dev.holdfast.internal.protocol.message.service.SalvageRequest;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.message.service.ServiceHistory;
import dev.holdfast.internal.protocol.message.service.ServiceList;
import dev.holdfast.internal.protocol.message.service.ServiceSettings;
import dev.holdfast.internal.protocol.message.service.TermList;
import dev.holdfast.internal.protocol.message.service.TypeList;
import dev.holdfast.internal.protocol.message.service.VerificationAnswer;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.List;
import java.util.Map;

/** The codec of every message, for use with an {@link Encoding}. */
public final class Messages {
  public static final MessageCodec<ServiceSettings> SERVICE_SETTINGS =
      MessageCodec.of(ServiceSettings.class);
  public static final MessageCodec<ServiceDescription> SERVICE =
      MessageCodec.of(ServiceDescription.class);
  public static final MessageCodec<ServiceList> SERVICE_LIST = MessageCodec.of(ServiceList.class);
  public static final MessageCodec<NoOptions> NO_OPTIONS = MessageCodec.of(NoOptions.class);
  public static final MessageCodec<Health> HEALTH = MessageCodec.of(Health.class);

  public static final MessageCodec<Terms> TERMS =
      MessageCodec.of(TermList.class).map(TermList::toTerms, TermList::of);
  public static final MessageCodec<RootList> ROOTS = MessageCodec.of(RootList.class);
  public static final MessageCodec<FetchRequest> FETCH_REQUEST = new FetchRequestCodec();
  public static final MessageCodec<Graph> GRAPH = new GraphCodec();

  public static final MessageCodec<QueryRequest> QUERY_REQUEST =
      MessageCodec.of(QueryCodecs::readRequest, QueryCodecs::writeRequest);
  public static final MessageCodec<QueryResult> QUERY_RESULT =
      MessageCodec.of(QueryCodecs::readResult, QueryCodecs::writeResult);
  public static final MessageCodec<ReportRequest> REPORT_REQUEST =
      MessageCodec.of(ReportRequest::read, ReportRequest::write);
  public static final MessageCodec<MembersRequest> MEMBERS_REQUEST =
      MessageCodec.of(MemberCodecs::readRequest, MemberCodecs::writeRequest);
  public static final MessageCodec<Members> MEMBERS =
      MessageCodec.of(MemberCodecs::readPage, MemberCodecs::writePage);
  public static final MessageCodec<SetStatus> SET_STATUS =
      MessageCodec.of(IndexList.class).map(IndexList::toStatus, IndexList::of);
  public static final MessageCodec<ChangeSet> CHANGE_SET = new ChangeSetCodec();
  public static final MessageCodec<CommitResult> COMMIT_RESULT = new CommitResultCodec();

  public static final MessageCodec<List<KeyedCommit>> SERIES =
      MessageCodec.of(SeriesCodecs::readSeries, SeriesCodecs::writeSeries);
  public static final MessageCodec<List<CommitResult>> SERIES_RESULTS =
      MessageCodec.of(SeriesCodecs::readResults, SeriesCodecs::writeResults);
  public static final MessageCodec<UnlinkedQuery> UNLINKED_REQUEST =
      MessageCodec.of(UnlinkedCodecs::read, UnlinkedCodecs::write);
  public static final MessageCodec<List<Long>> UNLINKED =
      MessageCodec.of(UnlinkedCodecs::readAnswer, UnlinkedCodecs::writeAnswer);
  public static final MessageCodec<ModelSettings> MODEL = MessageCodec.of(ModelSettings.class);
  public static final MessageCodec<TransactionRequest> TRANSACTION_REQUEST =
      MessageCodec.of(TransactionRequest.class);
  public static final MessageCodec<Transaction> TRANSACTION = MessageCodec.of(Transaction.class);

  /** The ids that a stage assigned, by label without {@code new:}. */
  public static final MessageCodec<Map<String, Long>> STAGE_ANSWER =
      MessageCodec.of(CommitResultCodec::readStageAnswer, CommitResultCodec::writeStageAnswer);

  public static final MessageCodec<TransactionList> TRANSACTION_LIST =
      MessageCodec.of(TransactionList.class);

  public static final MessageCodec<HistorySettings> HISTORY_SETTINGS =
      MessageCodec.of(HistorySettings.class);
  public static final MessageCodec<WindowDescription> WINDOW =
      MessageCodec.of(WindowDescription.class);
  public static final MessageCodec<List<LoggedCommit>> LOG =
      MessageCodec.of(HistoryCodecs::readLog, HistoryCodecs::writeLog);
  public static final MessageCodec<CommitChanges> COMMIT_CHANGES =
      MessageCodec.of(HistoryCodecs::readChanges, HistoryCodecs::writeChanges);
  public static final MessageCodec<Versions> VERSIONS =
      MessageCodec.of(HistoryCodecs::readVersions, HistoryCodecs::writeVersions);
  public static final MessageCodec<Provenance> UNDO_REQUEST = new ProvenanceCodec();
  public static final MessageCodec<TagRequest> TAG_REQUEST = MessageCodec.of(TagRequest.class);
  public static final MessageCodec<TagList.Entry> TAG = MessageCodec.of(TagList.Entry.class);
  public static final MessageCodec<TagList> TAG_LIST = MessageCodec.of(TagList.class);

  public static final MessageCodec<RegistrationRequest> REPLICA_REQUEST =
      MessageCodec.of(RegistrationRequest.class);
  public static final MessageCodec<NewRegistration> NEW_REPLICA =
      MessageCodec.of(NewRegistration.class);
  public static final MessageCodec<RegistrationList> REPLICA_LIST =
      MessageCodec.of(RegistrationList.class);
  public static final MessageCodec<HoldingsReport> REPORT =
      MessageCodec.of(HoldingsCodecs::readReport, HoldingsCodecs::writeReport);
  public static final MessageCodec<HoldingsReceipt> RECEIPT =
      MessageCodec.of(HoldingsCodecs::readReceipt, HoldingsCodecs::writeReceipt);
  public static final MessageCodec<Changes> CHANGES =
      MessageCodec.of(HoldingsCodecs::readChanges, HoldingsCodecs::writeChanges);

  public static final MessageCodec<GcRequest> GC_REQUEST = MessageCodec.of(GcRequest.class);
  public static final MessageCodec<FederationGcReport> FEDERATION_REPORT =
      MessageCodec.of(FederationGcReport.class);
  public static final MessageCodec<GcSettings> GC_SETTINGS = MessageCodec.of(GcSettings.class);
  public static final MessageCodec<CollectionReport> COLLECTION_REPORT =
      MessageCodec.of(GcReport.class).map(GcReport::toReport, GcReport::of);
  public static final MessageCodec<CollectorStatus> COLLECTOR_STATUS =
      MessageCodec.of(GcStatus.class).map(GcStatus::toStatus, GcStatus::of);
  public static final MessageCodec<RetainerChain> RETAINERS = MessageCodec.of(RetainerChain.class);
  public static final MessageCodec<PeerEndpoint> ENDPOINT = MessageCodec.of(PeerEndpoint.class);
  public static final MessageCodec<PeerList> PEER_LIST = MessageCodec.of(PeerList.class);
  public static final MessageCodec<CycleRequest> CYCLE_REQUEST =
      MessageCodec.of(CycleRequest.class);
  public static final MessageCodec<CycleReport> CYCLE_REPORT = MessageCodec.of(CycleReport.class);
  public static final MessageCodec<CycleReport.History> CYCLE_HISTORY =
      MessageCodec.of(CycleReport.History.class);
  public static final MessageCodec<ExportTicket.Request> TICKET_REQUEST =
      MessageCodec.of(ExportTicket.Request.class);
  public static final MessageCodec<ExportTicket> TICKET = MessageCodec.of(ExportTicket.class);
  public static final MessageCodec<Verification> VERIFICATION =
      MessageCodec.of(VerificationAnswer.class)
          .map(VerificationAnswer::toVerification, VerificationAnswer::of);

  public static final MessageCodec<ImportResult> IMPORT_RESULT =
      MessageCodec.of(ImportResult.class);
  public static final MessageCodec<NewBlob> NEW_BLOB = MessageCodec.of(NewBlob.class);

  public static final MessageCodec<MigrationRequest> MIGRATION_REQUEST =
      MessageCodec.of(MigrationRequest.class);

  public static final MessageCodec<SalvageRequest> SALVAGE_REQUEST =
      MessageCodec.of(SalvageRequest.class);
  public static final MessageCodec<SalvageResult> SALVAGED = MessageCodec.of(SalvageResult.class);

  public static final MessageCodec<TypeList> TYPE_LIST = MessageCodec.of(TypeList.class);
  public static final MessageCodec<ServiceHistory> HISTORY = MessageCodec.of(ServiceHistory.class);
  public static final MessageCodec<TokenRequest> TOKEN_REQUEST =
      MessageCodec.of(TokenRequest.class);
  public static final MessageCodec<TokenDescription> TOKEN =
      MessageCodec.of(TokenDescription.class);
  public static final MessageCodec<TokenList> TOKEN_LIST = MessageCodec.of(TokenList.class);
  public static final MessageCodec<Identity> IDENTITY = MessageCodec.of(Identity.class);
  public static final MessageCodec<SignInCode> SIGN_IN_CODE = MessageCodec.of(SignInCode.class);
  public static final MessageCodec<AuditPage> AUDIT_PAGE = MessageCodec.of(AuditPage.class);

  public static final MessageCodec<NodeList> NODE_LIST = MessageCodec.of(NodeList.class);
  public static final MessageCodec<MoveRequest> MOVE_REQUEST = MessageCodec.of(MoveRequest.class);

  /** A problem is always sent in JSON, as {@link Problem#MEDIA_TYPE}. */
  public static final MessageCodec<Problem> PROBLEM = MessageCodec.of(Problem.class);

  private Messages() {}
}
