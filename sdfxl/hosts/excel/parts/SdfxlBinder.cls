' Binds to this add-in the formulas that were generated, or saved on a PC where it lives elsewhere.
Option Explicit

Private Const ADD_IN As String = "$file_name"
Private Const UNRESOLVED As String = "_xludf."
Private Const QUOTE As String = """"

Public Entered As Long
Public Refused As Long

Private functionNames As Variant
Private nameStems As Variant
Private savedCalculation As Long

Private Sub Class_Initialize()
    functionNames = Split($function_names)
    nameStems = Split($name_stems)
End Sub

' A workbook that is linked to this add-in already has only its stale formulas entered again, unless `everything`.
Public Sub Bind(ByVal book As Workbook, ByVal everything As Boolean)
    Dim sheet As Worksheet, wasSaved As Boolean, hadEvents As Boolean
    If book.IsAddin Then Exit Sub
    wasSaved = book.Saved
    hadEvents = Application.EnableEvents
    ' Esc would leave Excel in manual calculation, with its events off. Excel enables it again when we return.
    Application.EnableCancelKey = xlDisabled
    ' A sheet that cannot be read, as when its formulas are hidden, must not stop the others.
    On Error Resume Next
    Application.EnableEvents = False
    If Not Relinked(book) Then everything = True
    For Each sheet In book.Worksheets
        BindSheet sheet, everything
    Next sheet
    If savedCalculation <> 0 Then Application.Calculation = savedCalculation
    Application.EnableEvents = hadEvents
    book.Saved = wasSaved
End Sub

Private Function Relinked(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant
    On Error GoTo Failed
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If IsThisAddIn(link) Then
            If StrComp(link, Application.ThisWorkbook.FullName, vbTextCompare) <> 0 Then book.ChangeLink link, Application.ThisWorkbook.FullName, xlLinkTypeExcelLinks
            Relinked = True
        End If
    Next link
Failed:
End Function

Private Function IsThisAddIn(ByVal path As String) As Boolean
    IsThisAddIn = LCase$$(Right$$("\" & Replace(path, "/", "\"), Len(ADD_IN) + 1)) = "\" & ADD_IN
End Function

Private Sub BindSheet(ByVal sheet As Worksheet, ByVal everything As Boolean)
    Dim found As Range, area As Range, texts As Variant, r As Long, c As Long
    On Error Resume Next
    If sheet.ProtectContents Then
        Set found = sheet.UsedRange
    Else
        Set found = sheet.Cells.SpecialCells(xlCellTypeFormulas)
    End If
    On Error GoTo 0
    If found Is Nothing Then Exit Sub
    For Each area In found.Areas
        texts = area.Formula
        If IsArray(texts) Then
            For r = 1 To UBound(texts, 1)
                For c = 1 To UBound(texts, 2)
                    If CallsSdfxl(texts(r, c)) Then BindCell area.Cells(r, c), everything
                Next c
            Next r
        ElseIf Not IsNull(texts) Then
            If CallsSdfxl(texts) Then BindCell area.Cells(1, 1), everything
        End If
    Next area
End Sub

Private Function CallsSdfxl(ByVal formula As String) As Boolean
    Dim candidate As Variant
    formula = UCase$$(formula)
    If Not HoldsStem(formula) Then Exit Function
    For Each candidate In functionNames
        If formula Like "*[!A-Z0-9_]" & candidate & "(*" Then
            CallsSdfxl = True
            Exit Function
        End If
    Next candidate
End Function

' A quick first test, since every formula of every workbook passes here.
Private Function HoldsStem(ByVal formula As String) As Boolean
    Dim stem As Variant
    For Each stem In nameStems
        HoldsStem = InStr(formula, stem) > 0
        If HoldsStem Then Exit Function
    Next stem
End Function

' `cell` is an Object because Excel before 2021 has no Formula2, and would not compile it.
Private Sub BindCell(ByVal cell As Object, ByVal everything As Boolean)
    On Error GoTo Failed
    If Not cell.HasFormula Then Exit Sub
    If Not everything And Bare(cell.Formula) = cell.Formula And Not ShowsNameError(cell) Then Exit Sub
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
    End If
    If savedCalculation = 0 Then
        savedCalculation = Application.Calculation
        Application.Calculation = xlCalculationManual
    End If
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = Bare(cell.FormulaArray)
    ElseIf HasFormula2(cell) Then
        cell.Formula2 = Bare(cell.Formula2)
    Else
        cell.Formula = Bare(cell.Formula)
    End If
    Entered = Entered + 1
    Exit Sub
Failed:
    Refused = Refused + 1
End Sub

Private Function HasFormula2(ByVal cell As Object) As Boolean
    On Error Resume Next
    HasFormula2 = Len(cell.Formula2) > 0
End Function

Private Function ShowsNameError(ByVal cell As Object) As Boolean
    If IsError(cell.Value2) Then ShowsNameError = (CLng(cell.Value2) = xlErrName)
End Function

' The formula without the add-in's path, or the mark of an unresolved name, before our functions. Text is left alone.
Private Function Bare(ByVal formula As String) As String
    Dim pieces As Variant, candidate As Variant, i As Long
    pieces = Split(formula, QUOTE)
    For i = 0 To UBound(pieces) Step 2
        pieces(i) = WithoutPaths(pieces(i))
        If InStr(1, pieces(i), UNRESOLVED, vbTextCompare) > 0 Then
            For Each candidate In functionNames
                pieces(i) = Replace(pieces(i), UNRESOLVED & candidate & "(", candidate & "(", 1, -1, vbTextCompare)
            Next candidate
        End If
    Next i
    Bare = Join(pieces, QUOTE)
End Function

Private Function WithoutPaths(ByVal piece As String) As String
    Dim parts As Variant, i As Long
    ' An apostrophe inside a path is doubled, so the odd parts are what stands between quotes.
    parts = Split(Replace(piece, "''", QUOTE), "'")
    For i = 0 To UBound(parts)
        If i Mod 2 = 0 Then
            parts(i) = WithoutFileName(parts(i))
        ElseIf IsThisAddIn(parts(i)) And i < UBound(parts) Then
            parts(i) = ""
            parts(i + 1) = Mid$$(parts(i + 1), 2)
        Else
            parts(i) = "'" & parts(i) & "'"
        End If
    Next i
    WithoutPaths = Replace(Join(parts, ""), QUOTE, "''")
End Function

Private Function WithoutFileName(ByVal part As String) As String
    Dim found As Long
    found = InStr(1, part, ADD_IN & "!", vbTextCompare)
    Do While found > 0
        If Not Mid$$(" " & part, found, 1) Like "[A-Za-z0-9_.]" Then part = Left$$(part, found - 1) & Mid$$(part, found + Len(ADD_IN) + 1)
        found = InStr(found + 1, part, ADD_IN & "!", vbTextCompare)
    Loop
    WithoutFileName = part
End Function
