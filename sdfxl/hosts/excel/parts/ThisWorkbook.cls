Option Explicit

Private WithEvents host As Application
Private waitingName As String

Private Sub Workbook_Open()
    Dim book As Workbook
    Application.EnableCancelKey = xlDisabled
    Set host = Application
    DescribeForWizard
    For Each book In Application.Workbooks
        BindFormulas book
    Next book
End Sub

' A workbook that is leaving Protected View refuses changes until it is activated.
Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    If Wb.IsAddin Then Exit Sub
    If Application.ProtectedViewWindows.Count > 0 Then
        waitingName = Wb.Name
    Else
        BindFormulas Wb
    End If
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Wb.Name <> waitingName Then Exit Sub
    waitingName = ""
    BindFormulas Wb
End Sub

Private Sub BindFormulas(ByVal book As Workbook)
    Dim binder As New SdfxlBinder
    binder.Bind book, False
End Sub

' Excel refuses MacroOptions in a hidden workbook, which an add-in is. The functions work without descriptions.
Private Sub DescribeForWizard()
    On Error Resume Next
    Application.ScreenUpdating = False
    Application.ThisWorkbook.IsAddin = False
    SdfxlDescribe
    Application.ThisWorkbook.IsAddin = True
    Application.ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
End Sub
